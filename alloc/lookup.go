package alloc

import "slices"

// lookUp gives walk's result without walking: the trees find the hole, and its
// rank says how many candidates the walk would have passed on the way.
func (s *Search) lookUp() {
	h := s.heap
	s.Count = s.total
	if s.total == 0 {
		return
	}
	switch largest := int(h.candidates().total().largest); {
	case largest < s.Need:
	case h.config.Policy == BestFit:
		s.Found = h.bySize.ceil(uint64(s.Need) << 32)
	case h.config.Policy == WorstFit:
		s.Found = h.candidates().firstFit(0, largest)
	default:
		s.Found = s.firstFrom(h.rover)
		s.Count = s.Turn(s.Found) + 1
	}
	if len(h.damage.fields) > 0 {
		s.stopAtDamage()
	}
}

// firstFrom finds the first fit at or after a key, and wraps.
func (s *Search) firstFrom(key uint64) Block {
	if hole := s.heap.candidates().firstFit(key, s.Need); hole.Exists() {
		return hole
	}
	return s.heap.candidates().firstFit(0, s.Need)
}

// stopAtDamage cuts the search short at the first damaged candidate on its way.
func (s *Search) stopAtDamage() {
	h := s.heap
	keys := h.damagedCandidates()
	for _, from := range [...]int{s.start, 0} { // before the wrap, and after it
		i, _ := slices.BinarySearch(keys, h.searchKey(h.candidates().nth(s.skipped+from)))
		if i == len(keys) {
			continue
		}
		if b := h.candidates().ceil(keys[i]); s.Turn(b) < s.Count {
			s.Count, s.Found, s.blocked = s.Turn(b)+1, Block{}, h.damageToProbe(b)
		}
		return
	}
}

// indexed reports whether lookUp applies. It does except for best fit on an
// OSTEP list sorted by size, where holes of one size may be out of order
// between two frees, so that bySize can't tell which is earlier.
func (h *Heap) indexed() bool { return h.config.Policy != BestFit || !h.sortsLate() }

func (h *Heap) keepsSizeIndex() bool { return h.config.Policy == BestFit && h.indexed() }

// sizeKey orders holes by size, and equal ones as a search would meet them.
func (h *Heap) sizeKey(hole Block) uint64 {
	return uint64(hole.Size)<<32 | uint64(uint32(h.searchKey(hole)))
}
