package alloc

import (
	"maps"
	"slices"
)

// Free releases the block that p points to, or returns a [*Fault].
func (h *Heap) Free(p Pointer) error {
	h.counts.Calls++
	b, fault := h.validate(p)
	if fault == nil {
		fault = h.damageToFree(b)
	}
	if fault != nil {
		return fault
	}
	h.release(b)
	return nil
}

// release turns a used block into a hole.
func (h *Heap) release(b Block) {
	h.counts.Frees++
	h.resort()
	h.wipe(b)
	hole := Block{Addr: b.Addr, Size: b.Size}
	hole.place = h.newPlace(hole)
	h.enter(hole)
	h.emit(Released, hole, b)
	h.settle(hole)
}

// settle merges a new hole now, or notes it for later.
func (h *Heap) settle(hole Block) {
	switch {
	case h.config.Coalesce != Immediate:
		h.noteUnmerged(hole)
	case h.merge == byListOrder:
		h.sweep()
	default:
		// A sweep over the whole heap would find no other pair: every earlier
		// free has left none behind.
		h.coalesce(hole)
	}
}

// coalesce merges a hole with its neighbours for as long as the design allows.
func (h *Heap) coalesce(hole Block) Block {
	for {
		before, after := h.ledger.around(hole)
		left, right := h.mergeable(before, hole), h.mergeable(hole, after)
		switch {
		case left:
			hole = h.join(before, hole)
		case right:
			hole = h.join(hole, after)
		default:
			return hole
		}
	}
}

func (h *Heap) mergeable(left, right Block) bool {
	if !left.Free() || !right.Free() || left.End() != right.Addr {
		return false
	}
	switch h.merge {
	case byBuddy:
		return areBuddies(left, right)
	case byListOrder:
		return h.list.ceil(left.place+1) == right
	}
	return true
}

// areBuddies reports whether two blocks are the halves of one parent.
func areBuddies(left, right Block) bool {
	return left.Size == right.Size && left.Addr^left.Size == right.Addr
}

// join makes one hole of two.
func (h *Heap) join(left, right Block) Block {
	hadRover := h.holdsRover(left) || h.holdsRover(right)
	h.withdraw(left)
	h.absorb(right)
	hole := Block{Addr: left.Addr, Size: left.Size + right.Size}
	hole.place = h.mergedPlace(hole, left)
	h.enter(hole)
	if hadRover {
		h.rover = h.searchKey(hole)
	}
	h.emit(Merged, hole, right)
	return hole
}

// noteUnmerged remembers a hole that may have a partner. Visiting only these
// gives a sweep the result of a pass over the heap, without the cost.
func (h *Heap) noteUnmerged(hole Block) {
	if hole.Exists() && (h.config.Coalesce == Deferred || h.config.Coalesce == Immediate && h.merge == byListOrder) {
		h.unmerged[hole.Addr] = struct{}{}
	}
}

// sweep merges every pair that can be merged, from the low addresses up.
func (h *Heap) sweep() {
	addrs := slices.Sorted(maps.Keys(h.unmerged))
	for _, addr := range addrs {
		if hole := h.ledger.at(addr); hole.Free() {
			h.coalesce(hole)
		}
	}
	h.unmerged = map[int]struct{}{}
}
