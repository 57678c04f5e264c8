package alloc

// extendHeap makes a hole of at least need bytes, if the design can.
func (h *Heap) extendHeap(need int) (Block, *Fault) {
	addr, size := h.nextStretch(need)
	if size == 0 {
		return Block{}, h.noFit(need)
	}
	if fault := h.damageToGrow(); fault != nil {
		return Block{}, fault
	}
	hole := h.annex(addr, size)
	h.emit(Grew, hole, Block{})
	if h.growth == moveBreak && h.config.Coalesce != Never {
		hole = h.coalesceListed(hole)
	}
	return hole, nil
}

// nextStretch is the memory that growth would add; its size is 0 if none can be.
func (h *Heap) nextStretch(need int) (addr, size int) {
	spare := h.config.Size - h.footprint()
	switch {
	case h.growth == addArena && spare >= arenaSize:
		return h.arenas()*arenaStride + h.lead, h.usable(arenaSize)
	case h.growth == moveBreak && spare >= max(need, chunkSize):
		return h.end, max(need, chunkSize)
	case h.growth == highWater && h.untouched() >= need && !h.tableFull():
		return h.end, need
	}
	return 0, 0
}

// annex adds memory at the heap's end, as one hole.
func (h *Heap) annex(addr, size int) Block {
	hole := Block{Addr: addr, Size: size}
	hole.note = h.newPlace(hole)
	h.end = hole.End()
	h.enter(hole) // its header replaces the old epilogue
	h.encodeSentinels(!h.ledger.before(hole).Exists())
	return hole
}

// footprint is all the memory that the heap has taken.
func (h *Heap) footprint() int {
	switch h.growth {
	case addArena:
		return h.arenas() * arenaSize
	case moveBreak:
		return h.end + wordSize
	}
	return h.config.Size
}

func (h *Heap) arenas() int { return h.end/arenaStride + 1 }

// untouched is the data bytes above the high-water mark.
func (h *Heap) untouched() int {
	if h.growth != highWater {
		return 0
	}
	return h.largestBlock() - h.end
}

func (h *Heap) tableFull() bool {
	return h.growth == highWater && int(h.ledger.total().blocks) >= h.tableSlots()
}
