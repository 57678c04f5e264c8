package alloc

import (
	"cmp"
	"slices"
)

// This file says which metadata each step has to read. A step asks
// before it changes anything, so that a corrupt header leaves the heap as it was.

// damageIn returns a fault for the first damage in a range of addresses, looking
// only at the given parts.
func (h *Heap) damageIn(from, to int, parts ...Part) *Fault {
	for _, d := range h.damage.fields[h.damage.index(from):] {
		if d.Addr >= to {
			break
		}
		if slices.Contains(parts, d.Part) {
			return &Fault{Kind: CorruptHeader, Addr: d.Addr, Block: h.ledger.at(d.Block), Damage: d}
		}
	}
	return nil
}

func (h *Heap) intact() bool { return len(h.damage.fields) == 0 }

// damageToProbe: looking at a block reads its header and links, or its entry.
func (h *Heap) damageToProbe(b Block) *Fault {
	switch {
	case h.intact() || !b.Exists():
		return nil
	case h.growth == highWater:
		return h.damageIn(h.entryAddr(b), h.entryAddr(b)+entrySize, Entry)
	}
	return h.damageIn(b.Addr, b.End(), Header, Links)
}

// damagedCandidates lists the searchKeys for which damageToProbe finds something.
func (h *Heap) damagedCandidates() []uint64 {
	if h.damage.candidates == nil {
		keys := []uint64{}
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

// damageToSweep: a sweep reads every header.
func (h *Heap) damageToSweep() *Fault {
	_, end := h.Extent()
	return h.damageIn(0, end, Header, Links, Entry)
}

// damageToShift: making or closing a gap in the table reads every later entry.
func (h *Heap) damageToShift(b Block) *Fault {
	if h.intact() || h.growth != highWater {
		return nil
	}
	return h.damageIn(h.entryAddr(b), h.config.Size, Entry)
}

// damageToPlace: the search has read the hole, so only a shift is left.
func (h *Heap) damageToPlace(hole Block, need int) *Fault {
	if h.cut(hole, need) == 0 {
		return nil
	}
	return h.damageToShift(hole)
}

func (h *Heap) shiftBlocked(hole Block, need int) bool { return h.damageToPlace(hole, need) != nil }

// damageToGrow: new space starts at the epilogue and may merge backwards.
func (h *Heap) damageToGrow() *Fault {
	if h.intact() || h.merge != byTags {
		return nil
	}
	return h.damageToTags(Block{Addr: h.end})
}

// damageToValidate: a table is read from its start up to the block's entry.
func (h *Heap) damageToValidate(b Block) *Fault {
	if !h.intact() && h.growth == highWater {
		return h.damageIn(0, h.entryAddr(b)+entrySize, Entry)
	}
	return h.damageToProbe(b)
}

// damageToFree: a merge reads what the merge rule needs to find its partners.
func (h *Heap) damageToFree(b Block) *Fault {
	if h.intact() || h.config.Coalesce != Immediate {
		return nil
	}
	switch h.merge {
	case bySweep:
		return h.damageToSweep()
	case byTags:
		return h.damageToTags(b)
	case byBuddy:
		return h.damageToBuddies(b)
	case byNeighbours:
		before, after := h.ledger.at(b.Addr-1), h.ledger.at(b.End())
		fault := cmp.Or(h.damageToProbe(before), h.damageToProbe(after))
		if fault == nil && (before.Free() || after.Free()) {
			return h.damageToShift(b)
		}
		return fault
	}
	return nil
}

// damageToTags: the tag on each side, and the rest of a neighbour that is free.
func (h *Heap) damageToTags(b Block) *Fault {
	fault := cmp.Or(
		h.damageIn(b.Addr-wordSize, b.Addr, Footer, Prologue),
		h.damageIn(b.End(), b.End()+wordSize, Epilogue),
		h.damageToProbe(h.ledger.at(b.End())),
	)
	if before := h.ledger.at(b.Addr - 1); fault == nil && before.Free() {
		return h.damageToProbe(before)
	}
	return fault
}

// damageToBuddies: each buddy on the way up, until one can't be merged.
func (h *Heap) damageToBuddies(b Block) *Fault {
	for b.Size < h.config.Size {
		buddy := h.ledger.at(b.Addr ^ b.Size)
		if fault := h.damageToProbe(buddy); fault != nil || buddy.Used() || buddy.Size != b.Size {
			return fault
		}
		b = Block{Addr: b.Addr &^ b.Size, Size: 2 * b.Size}
	}
	return nil
}

// damageToResize: realloc may free the block, or take in the holes after it.
func (h *Heap) damageToResize(b Block) *Fault {
	if h.intact() {
		return nil
	}
	fault := h.damageToFree(b)
	if h.config.Realloc == InPlace {
		reach := h.reach(b, maxHeap)
		return cmp.Or(fault, h.damageIn(b.End(), b.Addr+reach, Header, Links), h.damageToShift(b))
	}
	return fault
}
