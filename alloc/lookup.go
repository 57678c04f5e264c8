package alloc

import "slices"

// lookUp gives walk's result without walking: the trees find the hole, and its
// rank says how many candidates the walk would have passed on the way.
func (s *Search) lookUp() {
	h := s.heap
	total := h.candidates().total()
	s.Count = int(total.blocks) - s.skipped
	switch policy := h.config.Policy; {
	case int(total.largest) < s.Need:
	case policy == FirstFit || policy == NextFit:
		s.Found = h.nextFit(s.Need)
		s.Count = s.Turn(s.Found) + 1
	case h.search == sizeClasses:
		s.Found = h.classFit(s.Need)
		s.Count = h.classRank(s.Found.Class()+1) - s.skipped
	case policy == BestFit:
		s.Found = h.smallestFit(s.Need)
	default:
		s.Found = h.candidates().firstFit(0, int(total.largest))
	}
	if !h.intact() {
		s.stopAtDamage()
	}
}

// nextFit finds the first fit from the rover on, and wraps. Under first fit the
// rover never leaves the start.
func (h *Heap) nextFit(need int) Block {
	hole := h.candidates().firstFit(h.rover, need)
	if h.rover == 0 || hole.Exists() && h.search != sizeClasses {
		return hole
	}
	if first := h.candidates().firstFit(0, need); first.Class() != hole.Class() || !hole.Exists() {
		return first
	}
	return hole
}

// classFit is best or worst fit within the first class that has a fit.
func (h *Heap) classFit(need int) Block {
	if h.merge == byBuddy {
		return h.list.firstFit(0, need) // a class's blocks are all one size
	}
	hole := h.smallestFit(need)
	if h.config.Policy == WorstFit {
		return h.smallestFit(h.bySize.floor(2<<hole.Class()<<32 - 1).Size)
	}
	return hole
}

func (h *Heap) smallestFit(need int) Block { return h.bySize.ceil(uint64(need) << 32) }

// stopAtDamage cuts the search short at the first damaged candidate on its way.
func (s *Search) stopAtDamage() {
	h := s.heap
	keys := h.damagedCandidates()
	// The keys rise along the search, except where it enters, wraps or leaves the ring.
	for _, rank := range [...]int{s.skipped, s.ring.from + s.ring.start, s.ring.from, s.ring.from + s.ring.size} {
		if i, _ := slices.BinarySearch(keys, h.searchKey(h.candidates().nth(rank))); i < len(keys) {
			if b := h.candidates().ceil(keys[i]); s.Turn(b) < s.Count {
				s.Count, s.Found, s.blocked = s.Turn(b)+1, Block{}, h.damageToProbe(b)
			}
		}
	}
}

// indexed reports whether lookUp applies. It does except for best fit on an
// OSTEP list sorted by size, where holes of one size may be out of order
// between two frees, so that bySize can't tell which is earlier.
func (h *Heap) indexed() bool { return h.config.Policy != BestFit || !h.sortsLate() }

func (h *Heap) keepsSizeIndex() bool {
	if h.merge == byBuddy {
		return false
	}
	return h.config.Policy == BestFit && h.indexed() || h.config.Policy == WorstFit && h.search == sizeClasses
}

// sizeKey orders holes by size, and equal ones as a search would meet them.
func (h *Heap) sizeKey(hole Block) uint64 {
	return uint64(hole.Size)<<32 | uint64(uint32(h.searchKey(hole)))
}
