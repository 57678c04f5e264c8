package alloc

// The free list is doubly linked, and its links are in the holes themselves:
//
//	head ─▶ 204 ⇄ 76 ⇄ 316
//
// To unlink 76, point 204's next at 316 and 316's prev at 204. To push a hole, do
// the reverse at the place that the list's order gives it. Neither needs a search.
//
// Besides the bytes, the heap keeps the holes in an index, in the same order (keys.go). That is how it
// knows a hole's neighbours in the list even when a write has damaged the hole's links.

// push puts a freed hole on the list.
func (h *Heap) push(hole Block) {
	h.rules.link(hole)
	if h.linksHoles() {
		h.report(Linked, StageLink, hole, Block{})
	}
}

// pull takes a hole off the list, to hand it out or to merge it into another.
func (h *Heap) pull(hole, into Block, stage Stage) {
	h.rules.unlink(hole)
	if h.linksHoles() {
		h.report(Unlinked, stage, hole, into)
	}
}

func (h *Heap) addToList(hole Block) {
	if h.sizeIndexed {
		h.bySize.put(h.sizeKey(hole), hole)
	}
	if h.search != everyBlock {
		h.list.put(hole.place(), hole)
	}
	if h.linksHoles() {
		h.encodeLinks(hole)
	}
}

func (h *Heap) takeOffList(hole Block) {
	if h.sizeIndexed {
		h.bySize.remove(h.sizeKey(hole))
	}
	if h.linksHoles() {
		h.bypass(hole)
		h.wipe(hole, Links)
	}
	if h.search != everyBlock {
		h.list.remove(hole.place())
	}
}

// linksHoles reports whether the design keeps links in its holes.
func (h *Heap) linksHoles() bool { return h.next.part == Links }

// linksHeaders reports whether every header links to its neighbours in memory.
func (h *Heap) linksHeaders() bool { return h.next.part == Header }

// linked returns the blocks that b's links point to.
func (h *Heap) linked(b Block) (prev, next Block) {
	if h.linksHeaders() {
		return h.ledger.neighbours(b)
	}
	prev, next = h.list.around(b.place())
	if h.search == sizeClasses && prev.Class() != b.Class() {
		prev = Block{}
	}
	if h.search == sizeClasses && next.Class() != b.Class() {
		next = Block{}
	}
	return prev, next
}

// newPlace is where a freed block joins the list.
func (h *Heap) newPlace(hole Block) key {
	switch {
	case h.search == everyBlock:
		return 0
	case h.config.Order == AddressOrder:
		return h.placeByAddr(hole)
	case h.config.Order == LIFO:
		return h.placeAtFront(hole)
	}
	return h.placeAtBack(hole) // In a sorted list, this puts it behind the holes of equal size.
}

// ListNeighbours returns the holes before and after one in its free list or, if it
// has just been unlinked, those that were. A design with no list has none.
func (h *Heap) ListNeighbours(hole Block) (prev, next Block) {
	if h.search == everyBlock || !hole.Free() {
		return Block{}, Block{}
	}
	return h.linked(hole)
}

// Unlisted returns the holes that are off the free list just now. There are none
// between calls. During one, a freed block is merged before it is listed, and a
// hole is unlinked before it is used.
func (h *Heap) Unlisted() (holes []Block) {
	for _, b := range h.subjects {
		if b.Free() && h.ledger.at(b.Addr) == b && !h.isListed(b) {
			holes = append(holes, b)
		}
	}
	return holes
}

func (h *Heap) isListed(hole Block) bool {
	return h.search == everyBlock || h.list.ceil(hole.place()) == hole
}
