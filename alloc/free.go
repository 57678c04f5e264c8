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
	hole.note = h.newPlace(hole)
	h.record(hole)
	h.emitLoose(Released, hole, b)
	h.settle(hole)
}

// settle finishes a loose hole: one that is in the ledger, but not yet in the
// list or the bytes. Merging first saves listing a hole only to unlist it.
func (h *Heap) settle(hole Block) {
	switch {
	case h.config.Coalesce != Immediate:
		h.install(hole)
		h.noteUnmerged(hole)
	case h.merge == byListOrder:
		h.install(hole)
		h.sweep()
	default:
		// A sweep over the whole heap would find no other pair: every earlier
		// free has left none behind.
		h.install(h.coalesce(hole))
	}
}

// coalesce merges a loose hole with its neighbours for as long as the design allows.
func (h *Heap) coalesce(hole Block) Block {
	for {
		switch before, after := h.ledger.around(hole); {
		case h.mergeable(before, hole):
			h.withdraw(before)
			hole = h.join(before, hole)
		case h.mergeable(hole, after):
			h.withdraw(after)
			hole = h.join(hole, after)
		default:
			return hole
		}
	}
}

// coalesceListed is coalesce for a hole that is not loose.
func (h *Heap) coalesceListed(hole Block) Block {
	if before, after := h.ledger.around(hole); h.mergeable(before, hole) || h.mergeable(hole, after) {
		h.withdraw(hole)
		hole = h.coalesce(hole)
		h.install(hole)
	}
	return hole
}

func (h *Heap) mergeable(left, right Block) bool {
	if !left.Free() || !right.Free() || left.End() != right.Addr {
		return false
	}
	switch h.merge {
	case byBuddy:
		return areBuddies(left, right)
	case byListOrder:
		between := h.list.ceil(left.place() + 1)
		return left.place() < right.place() && (!between.Exists() || between.place() >= right.place())
	}
	return true
}

// areBuddies reports whether two blocks are the halves of one parent.
func areBuddies(left, right Block) bool {
	return left.Size == right.Size && left.Addr^left.Size == right.Addr
}

// join makes one loose hole of two.
func (h *Heap) join(left, right Block) Block {
	hadRover := h.holdsRover(left) || h.holdsRover(right)
	h.absorb(right)
	hole := Block{Addr: left.Addr, Size: left.Size + right.Size}
	hole.note = h.mergedPlace(hole, left)
	h.record(hole)
	if hadRover {
		h.rover = h.searchKey(hole)
	}
	h.emitLoose(Merged, hole, right)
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
			h.coalesceListed(hole)
		}
	}
	h.unmerged = map[int]struct{}{}
}
