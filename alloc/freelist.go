package alloc

import (
	"math"
	"slices"
)

// The free list is a tree keyed by each hole's place. A place has two halves.
// The high half sorts by size or size class, where the design does. The low half
// breaks ties: it is the address, or a stamp that counts down from the middle to
// join the front and up to join the back. All of a design's lists share the one
// tree, smallest class first.

const middleStamp = 1 << 31

// newPlace is where a freed block joins the list.
func (h *Heap) newPlace(hole Block) uint64 {
	switch {
	case h.search == everyBlock:
		return 0
	case h.config.Order == AddressOrder:
		return h.sortRank(hole.Size) | uint64(hole.Addr)
	}
	return h.sortRank(hole.Size) | h.stamp(h.config.Order == LIFO)
}

func (h *Heap) stamp(front bool) uint64 {
	h.stamps++
	if front {
		return uint64(middleStamp - h.stamps)
	}
	return uint64(middleStamp + h.stamps)
}

// sortRank is the high half of a place.
func (h *Heap) sortRank(size int) uint64 {
	low, high := 0, math.MaxUint32
	if h.search == sizeClasses {
		low = 1 << sizeClass(size)
		high = 2*low - 1
	}
	switch h.config.Order {
	case SizeUp:
		return uint64(size) << 32
	case SizeDown:
		return uint64(low+high-size) << 32
	}
	return uint64(low) << 32
}

// inheritPlace keeps the rest of a split where its hole was, unless it now
// belongs to another class or would break a sorted list.
func (h *Heap) inheritPlace(rest, hole Block) uint64 {
	switch {
	case h.search == everyBlock || h.config.Order == AddressOrder || !hole.Exists():
		return h.newPlace(rest)
	case h.sortsLate():
		h.resized = append(h.resized, hole.place())
	case h.sortRank(rest.Size) != h.sortRank(hole.Size):
		return h.newPlace(rest)
	}
	return hole.place()
}

// mergedPlace treats a merged hole as newly freed, except in OSTEP's pass over
// the list, which lengthens the first entry where it stands.
func (h *Heap) mergedPlace(hole, left Block) uint64 {
	if h.merge == byListOrder {
		return h.inheritPlace(hole, left)
	}
	return h.newPlace(hole)
}

// link adds a hole to the list.
func (h *Heap) link(hole Block) {
	if h.keepsSizeIndex() {
		h.bySize.put(h.sizeKey(hole), hole)
	}
	if h.search != everyBlock {
		h.list.put(hole.place(), hole)
	}
	if h.merge == byListOrder {
		h.noteUnmerged(hole)
	}
}

// unlink takes a hole off the list and closes the gap.
func (h *Heap) unlink(hole Block) {
	if h.keepsSizeIndex() {
		h.bySize.remove(h.sizeKey(hole))
	}
	if h.search == everyBlock {
		return
	}
	prev, next := h.linked(hole)
	h.list.remove(hole.place())
	h.encodeLink(prev, next)
	if h.merge == byListOrder {
		h.noteUnmerged(prev) // it has a new follower
	}
}

// linked returns the blocks that b's links point to.
func (h *Heap) linked(b Block) (prev, next Block) {
	if h.chained {
		return h.ledger.around(b)
	}
	prev, next = h.list.around(b.place())
	if h.search == sizeClasses {
		if prev.Class() != b.Class() {
			prev = Block{}
		}
		if next.Class() != b.Class() {
			next = Block{}
		}
	}
	return prev, next
}

// sortsLate reports whether the list is sorted by size only at each free, as
// OSTEP's is. In between, splits and merges leave entries out of order.
func (h *Heap) sortsLate() bool {
	return h.merge == byListOrder && (h.config.Order == SizeUp || h.config.Order == SizeDown)
}

// resort does a stable sort by moving only the holes whose size has changed.
// One that moves towards the front was behind its new equals, and stays behind
// them; one that moves towards the back stays ahead of them.
func (h *Heap) resort() {
	if len(h.resized) == 0 {
		return
	}
	var forward, backward []Block
	slices.Sort(h.resized)
	for _, place := range slices.Compact(h.resized) {
		switch hole := h.list.ceil(place); {
		case hole.place() != place: // gone since
		case h.sortRank(hole.Size)>>32 < hole.place()>>32:
			forward = append(forward, hole)
		case h.sortRank(hole.Size)>>32 > hole.place()>>32:
			backward = append(backward, hole)
		}
	}
	h.resized = nil
	for _, hole := range forward {
		h.relink(hole, h.stamp(false))
	}
	for _, hole := range slices.Backward(backward) {
		h.relink(hole, h.stamp(true))
	}
}

func (h *Heap) relink(hole Block, stamp uint64) {
	hadRover := h.holdsRover(hole)
	h.unlink(hole)
	hole.note = h.sortRank(hole.Size) | stamp
	h.enter(hole)
	if hadRover {
		h.rover = hole.place()
	}
}
