package workloads

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// The six workloads of the memgrind assignment. Each opens by saying what it tests,
// and ends with what it showed on the heap that it was made for.

func grindA(g *generator) {
	g.say("A tests reuse: one byte, freed at once, 150 times. Where does each go?")
	for range 150 {
		g.malloc(1)
		g.freeAll()
	}
	g.conclude(func(r report) string {
		if r.addresses == 1 {
			return "Every block got the same address: a freed block is used again at once."
		}
		return "The blocks got " + r.places() + ": a freed block is not used again at once."
	})
}

func grindB(g *generator) {
	g.trace.Panes = []Aside{{0, string(FiguresPane)}}
	g.say("B tests overhead: fifty single bytes at a time. What do they really cost?")
	for range 3 {
		for range 50 {
			g.malloc(1)
		}
		g.freeAll()
	}
	g.conclude(func(r report) string {
		return fmt.Sprintf("At the peak, %s of payload took %s: %s internal fragmentation.",
			text.Bytes(r.peak.Requested), text.Bytes(r.peak.Allocated), text.Percent(r.peak.InternalFragmentation()))
	})
}

func grindC(g *generator) {
	g.say("C tests holes of one size: single bytes, taken and freed at random.")
	g.mallocOrFreeAtRandom(50, func() int { return 1 })
	g.conclude(func(r report) string {
		return fmt.Sprintf("%s shared %s, with at most %s alive at once.",
			text.Count(r.end.Mallocs, "block"), r.places(), text.Int(r.peak.Live))
	})
}

func grindD(g *generator) {
	g.say("D tests splitting and merging: 1 to 64 bytes, taken and freed at random.")
	g.mallocOrFreeAtRandom(50, func() int { return 1 + g.random.IntN(64) })
	g.conclude(func(r report) string {
		return fmt.Sprintf("Mixed sizes left up to %s at once, and %s at the end.",
			text.Count(r.mostHoles, "hole"), text.Int(r.end.Holes))
	})
}

func grindE(g *generator) {
	g.say("E tests recycling: blocks of about 100 B at random, 10,000 B of them in all.")
	g.mallocOrFreeAtRandom(10000/100, func() int { return max(1, 100-g.heap.Overhead()) })
	g.conclude(func(r report) string {
		return fmt.Sprintf("%s went through the heap, which never had more than %s in use.",
			text.Count(r.end.Mallocs, "block"), text.Bytes(r.peak.Requested))
	})
}

func grindF(g *generator) {
	g.say("F tests the limits: every size in turn, each freed before the next.")
	largest := g.heap.LargestRequest()
	for size := 1; size <= min(largest, 25000); size++ {
		g.malloc(size)
		if size == largest && !g.heap.Design.Grows() {
			g.say("With the largest request made, ask for one byte more.")
			g.trace.Append(Call{Func: Malloc, Line: g.trace.Len() + 1, Size: 1}.Named("extra"))
		}
		g.freeAll()
	}
	g.conclude(func(r report) string {
		return fmt.Sprintf("The largest request served was %s, in a heap of %s.",
			text.Bytes(r.largest), text.Bytes(r.end.Footprint))
	})
}

// mallocOrFreeAtRandom makes a malloc or a free at random each time, and at the end frees whatever is
// left.
func (g *generator) mallocOrFreeAtRandom(mallocs int, size func() int) {
	for g.mallocs < mallocs {
		if len(g.live) > 0 && g.random.IntN(2) == 0 {
			g.freeAny()
		} else {
			g.malloc(size())
		}
	}
	g.freeAll()
}

// say sets the caption for the calls that follow.
func (g *generator) say(caption string) {
	t := g.trace
	if last := len(t.Captions) - 1; last >= 0 && t.Captions[last].After == t.Len() {
		t.Captions = t.Captions[:last]
	}
	t.Captions = append(t.Captions, Aside{t.Len(), caption})
}

// A report is what a run of mallocs and frees came to.
type report struct {
	peak, end          alloc.Stats
	addresses, largest int
	mostHoles          int
}

func (r report) places() string {
	if r.addresses == 1 {
		return "1 address"
	}
	return text.Int(r.addresses) + " addresses"
}

// conclude runs the trace, so that its last caption can say what really happened.
func (g *generator) conclude(ending func(report) string) {
	heap, err := alloc.New(g.heap)
	if err != nil {
		return
	}
	var r report
	results, seen := make([]alloc.Pointer, g.trace.Len()+1), map[int]bool{}
	for n := 1; n <= g.trace.Len(); n++ {
		call := g.trace.Call(n)
		if call.Func == Free {
			_ = heap.Free(results[call.Ptr.Call]) // it may be NULL
		} else {
			results[n], _ = heap.Malloc(call.Size) // A failure leaves NULL.
		}
		if !results[n].IsNull() {
			seen[results[n].Addr()] = true
			r.largest = max(r.largest, int(call.Size))
		}
		r.end = heap.Stats()
		r.mostHoles = max(r.mostHoles, r.end.Holes)
		if r.end.Requested > r.peak.Requested {
			r.peak = r.end
		}
	}
	r.addresses = len(seen)
	if r.addresses == 0 {
		g.say("No request fitted in this heap.")
		return
	}
	g.say(ending(r))
}
