package alloc

import "slices"

// lookUp gives the same result as walk, without walking. An index finds the hole, and the hole's rank says
// how many candidates the walk would have passed on the way.
func (s *Search) lookUp() {
	h := s.heap
	s.Count = h.candidates().len() - s.skipped
	switch policy := h.config.Policy; {
	case policy == FirstFit || policy == NextFit:
		s.Found = h.nextFit(s.Need)
		if s.Found.Exists() {
			s.Count = s.Turn(s.Found) + 1
		}
	case h.candidates().largestHole() < s.Need:
	case h.search == sizeClasses:
		s.Found = h.classFit(s.Need)
		s.Count = h.classRank(s.Found.Class()+1) - s.skipped
	case policy == BestFit:
		s.Found = h.smallestFit(s.Need)
	default:
		s.Found = h.candidates().firstFit(0, h.candidates().largestHole())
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
	if h.oneSizeAClass {
		return h.list.firstFit(0, need)
	}
	hole := h.smallestFit(need)
	if h.config.Policy == WorstFit {
		return h.smallestFit(h.bySize.floor(lastOfClass(hole.Class())).Size)
	}
	return hole
}

func (h *Heap) smallestFit(need int) Block { return h.bySize.ceil(firstOfSize(need)) }

// stopAtDamage cuts the search short at the first damaged candidate on its way.
func (s *Search) stopAtDamage() {
	h := s.heap
	keys := h.damagedCandidates()
	// The keys rise along the search, except where it enters, wraps or leaves the ring.
	for _, rank := range [...]int{s.skipped, s.ring.from + s.ring.start, s.ring.from, s.ring.from + s.ring.size} {
		if i, _ := slices.BinarySearch(keys, h.searchKey(h.candidates().nth(rank))); i < len(keys) {
			if b := h.candidates().ceil(keys[i]); s.Turn(b) < s.Count {
				s.Count = s.Turn(b) + 1
				s.Found = Block{}
				s.blocked = h.rules.damageToProbe(b)
			}
		}
	}
}

// damagedCandidates lists the searchKeys for which damageToProbe finds something.
func (h *Heap) damagedCandidates() []key {
	if h.damage.candidates == nil {
		keys := []key{}
		for _, d := range h.damage.fields {
			if b := h.ledger.at(d.Block); d.Part != Footer && b.Exists() && (b.Free() || h.search == everyBlock) {
				keys = append(keys, h.searchKey(b))
			}
		}
		slices.Sort(keys)
		h.damage.candidates = keys
	}
	return h.damage.candidates
}

// indexed reports whether lookUp applies. It does except for best fit on a list that
// is sorted late. There, holes of one size may be out of order between two frees,
// so that bySize can't tell which is earlier.
func (h *Heap) indexed() bool { return !h.sortsLate || h.config.Policy != BestFit }

func (h *Heap) needsSizeIndex() bool {
	if h.oneSizeAClass {
		return false
	}
	return h.config.Policy == BestFit && h.indexed() || h.config.Policy == WorstFit && h.search == sizeClasses
}
