package alloc

// A Search is one hunt for a hole. Its methods are valid only while the
// listener that was given it runs.
type Search struct {
	Need  int   // the block size wanted
	Count int   // the blocks, or list entries, looked at
	Found Block // the hole chosen, if any

	heap    *Heap
	skipped int    // list entries in classes too small to look at
	start   int    // the candidate looked at first
	total   int    // the candidates
	blocked *Fault // set if the last one looked at was damaged
}

// Probe returns the i-th block looked at, counted from 0.
func (s Search) Probe(i int) Block {
	return s.heap.candidates().nth(s.skipped + (s.start+i)%s.total)
}

// Turn says when the search would come to b, counted from 0. It is Count or
// more if the search never looked at b.
func (s Search) Turn(b Block) int {
	i := s.heap.candidates().rank(s.heap.searchKey(b)) - s.skipped
	if i < 0 || s.total == 0 {
		return s.Count
	}
	return (i - s.start + s.total) % s.total
}

// Blocked reports whether the search ended at damaged metadata.
func (s Search) Blocked() bool { return s.blocked != nil }

// findFit searches for a hole of need bytes by the placement policy.
func (h *Heap) findFit(need int) (Block, *Fault) {
	s := h.newSearch(need)
	if h.walking || !h.indexed() {
		s.walk()
	} else {
		s.lookUp()
	}
	h.counts.Searched += s.Count
	if h.listener != nil {
		h.listener(Event{Kind: Searched, Block: s.Found, Search: s})
	}
	if s.Found.Exists() && h.config.Policy == NextFit && !h.shiftBlocked(s.Found, need) {
		h.rover = h.searchKey(s.Found)
	}
	return s.Found, s.blocked
}

func (h *Heap) newSearch(need int) Search {
	s := Search{Need: need, heap: h}
	if h.search == sizeClasses {
		s.skipped = h.list.rank(classStart(need))
	}
	s.total = int(h.candidates().total().blocks) - s.skipped
	if h.config.Policy == NextFit && s.total > 0 {
		s.start = max(0, h.candidates().rank(h.rover)-s.skipped) % s.total
	}
	return s
}

// walk is the plain statement of each policy: look at one candidate after
// another. Next fit differs from first fit only in where Probe starts.
func (s *Search) walk() {
	policy := s.heap.config.Policy
	for s.Count < s.total {
		b := s.Probe(s.Count)
		s.Count++
		if s.blocked = s.heap.damageToProbe(b); s.blocked != nil {
			s.Found = Block{}
			return
		}
		switch {
		case b.Used() || b.Size < s.Need:
			continue
		case policy == FirstFit || policy == NextFit:
			s.Found = b
			return
		case !s.Found.Exists(),
			policy == BestFit && b.Size < s.Found.Size,
			policy == WorstFit && b.Size > s.Found.Size:
			s.Found = b
		}
	}
}

// candidates holds what a search looks at, in the order that it looks.
func (h *Heap) candidates() *tree {
	if h.search == everyBlock {
		return &h.ledger.tree
	}
	return &h.list
}

// searchKey is b's key among the candidates.
func (h *Heap) searchKey(b Block) uint64 {
	if h.search == everyBlock {
		return uint64(b.Addr)
	}
	return b.place()
}

func (h *Heap) holdsRover(b Block) bool {
	return h.config.Policy == NextFit && h.rover == h.searchKey(b)
}

// passRover moves the rover on when b has taken the hole that held it. A walk
// over every block can resume at b itself, but a list has only the hole's rest,
// or else the entry that followed it.
func (h *Heap) passRover(b, hole Block) {
	if h.search == everyBlock {
		h.rover = h.searchKey(b)
	} else if b.End() < hole.End() {
		h.rover = h.ledger.at(b.End()).place()
	} else {
		h.rover = h.list.ceil(hole.place()).place()
	}
}
