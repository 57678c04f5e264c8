package replay

import (
	"iter"
	"slices"

	"heapscope/alloc"
)

// Colours is how many colours blocks are given.
const Colours = 6

// A survey is what the scout learns by running the trace once.
type survey struct {
	scout     *Runner
	placed    []placement // by call number
	snapshots []snapshot
	budget    int // bytes for all the snapshots
	nextShot  int
	faults    []Fault
	firsts    []Fault // the first of each kind
	samples   []Sample
	peakCall  int
	last      alloc.Stats
}

// A placement is the block that a call got.
type placement struct {
	size   uint32
	colour uint8
	grew   bool
}

type snapshot struct {
	*alloc.Snapshot
	done int
}

// A Fault is a call that went wrong.
type Fault struct {
	Call int
	Kind alloc.FaultKind
}

// A Sample is the heap over a stretch of calls that ends at Call.
type Sample struct {
	Call        int
	Live        int // the most requested bytes in the stretch
	Footprint   int
	LargestFree int
	End         int // of the heap's addresses
}

// maxSamples is more than any terminal has columns.
const maxSamples = 2048

func newSurvey(scout *Runner, budget int) survey {
	s := survey{scout: scout, budget: budget, last: scout.Heap.Stats(), placed: make([]placement, len(scout.results))}
	s.takeSnapshot()
	s.sample(0, true)
	return s
}

// prepare sends the scout on to a call.
func (s *survey) prepare(through int) {
	total := s.scout.Trace.Len()
	stretch := total/maxSamples + 1
	for s.scout.done < min(through, total) {
		o := s.scout.Step()
		now := s.scout.Heap.Stats()
		if o.Fault != nil {
			s.noteFault(Fault{o.Number, o.Fault.Kind})
		}
		if !o.Result.IsNull() {
			s.noteBlock(o, now.Footprint != s.last.Footprint || now.Untouched != s.last.Untouched)
		}
		if now.PeakPayload > s.last.PeakPayload {
			s.peakCall = o.Number
		}
		s.last = now
		s.sample(o.Number, (o.Number-1)%stretch == 0)
		if o.Number == s.nextShot {
			s.takeSnapshot()
		}
	}
	if !s.scout.More() { // let the scout's blocks and bytes go
		s.scout.Heap, _ = alloc.New(s.scout.Heap.Config())
	}
}

// takeSnapshot spaces the snapshots so that a run of heaps like this one would
// use up the budget, and so that taking them costs less than the calls do.
func (s *survey) takeSnapshot() {
	shot := s.scout.Heap.Snapshot()
	s.snapshots = append(s.snapshots, snapshot{shot, s.scout.done})
	s.nextShot = s.scout.done + max(256, shot.Weight()/200, s.scout.Trace.Len()*shot.Weight()/s.budget)
}

func (s *survey) sample(call int, startsStretch bool) {
	if startsStretch {
		s.samples = append(s.samples, Sample{})
	}
	now := &s.samples[len(s.samples)-1]
	_, end := s.scout.Heap.Extent()
	*now = Sample{call, max(now.Live, s.last.Requested), s.last.Footprint, s.last.LargestFree, end}
}

func (s *survey) noteFault(f Fault) {
	s.faults = append(s.faults, f)
	if !slices.ContainsFunc(s.firsts, func(first Fault) bool { return first.Kind == f.Kind }) {
		s.firsts = append(s.firsts, f)
	}
}

// noteBlock colours a new block. Of two blocks that touch, the later one has
// always avoided the earlier one's colour.
func (s *survey) noteBlock(o Outcome, grew bool) {
	heap, placed := s.scout.Heap, s.placed
	b := heap.BlockAt(o.Result.Addr())
	before, after := heap.Neighbours(b)
	colour := uint8((heap.Counts().Mallocs + heap.Counts().Failed - 1) % Colours)
	if o.Freed > 0 {
		colour = placed[o.Freed].colour // to the program it is the same block
	}
	for before.Used() && placed[before.Call].colour == colour || after.Used() && placed[after.Call].colour == colour {
		colour = (colour + 1) % Colours
	}
	placed[o.Number] = placement{uint32(b.Size), colour, grew}
}

// Faults lists the faults of the prepared calls, in order.
func (s *survey) Faults() []Fault { return s.faults }

// Samples traces the prepared calls, from the empty heap on.
func (s *survey) Samples() []Sample { return s.samples }

// Peak is the prepared call after which the most bytes are live.
func (s *survey) Peak() int { return s.peakCall }

// A Life is a block, from the call that allocated it up to the one that freed it.
type Life struct {
	alloc.Block
	Freed int // past the end of the trace for a leak
}

// Lives yields the block of every prepared call that got one.
func (s *survey) Lives() iter.Seq[Life] {
	return func(yield func(Life) bool) {
		header := s.scout.headerSize()
		for call, r := range s.scout.results[:s.scout.done+1] {
			life := Life{alloc.Block{Addr: int(r.addr) - header, Size: int(s.placed[call].size), Call: call}, int(r.freedBy)}
			if life.Freed == 0 {
				life.Freed = s.scout.Trace.Len() + 1
			}
			if life.Exists() && !yield(life) {
				return
			}
		}
	}
}
