package alloc

// Realloc resizes the block that p points to and keeps its contents. With a NULL
// pointer it is Malloc, and with size 0 it is Free. On failure it returns NULL
// and a [*Fault], and the old block stays alive.
func (h *Heap) Realloc(p Pointer, size uint64) (Pointer, error) {
	switch {
	case p == Pointer{}:
		return h.Malloc(size)
	case size == 0:
		return Pointer{}, h.Free(p)
	}
	h.counts.Calls++
	old, fault := h.validate(p)
	if fault != nil {
		return h.finish(Block{}, fault)
	}
	return h.finish(h.resize(old, size))
}

func (h *Heap) resize(old Block, request uint64) (Block, *Fault) {
	if fault := h.checkRequest(request); fault != nil {
		return Block{}, fault
	}
	if fault := h.damageToResize(old); fault != nil {
		return Block{}, fault
	}
	if need := h.blockSize(int(request)); h.config.Realloc == InPlace && h.reach(old, need) >= need {
		return h.resizeInPlace(old, need, int(request)), nil
	}
	b, fault := h.allocate(request)
	if fault != nil {
		return Block{}, fault
	}
	if h.written { // otherwise both payloads are all zero
		h.memory.move(h.Payload(b), h.Payload(old), min(old.Requested(), b.Requested()))
	}
	h.emit(Copied, b, old)
	h.release(old)
	return b, nil
}

// reach is how large b can become without moving: it can take in the hole after
// it or, in a buddy heap, one free buddy after another.
func (h *Heap) reach(b Block, need int) int {
	for b.Size < need {
		next := h.ledger.at(b.End())
		if !next.Free() || h.merge == byBuddy && !areBuddies(b, next) {
			break
		}
		b.Size += next.Size
		if h.merge != byBuddy {
			break
		}
	}
	return b.Size
}

func (h *Heap) resizeInPlace(old Block, need, request int) Block {
	h.counts.Mallocs++
	h.counts.Frees++
	h.wipe(old)
	b := Block{Addr: old.Addr, Size: old.Size, note: uint64(request), Call: h.counts.Calls}
	var hole Block
	hadRover := false
	for b.Size < need {
		hole = h.ledger.at(b.End())
		hadRover = hadRover || h.holdsRover(hole)
		h.withdraw(hole)
		h.absorb(hole)
		b.Size += hole.Size
	}
	h.record(b)
	h.emit(Resized, b, old)
	b = h.split(b, need, hole)
	h.enter(b)
	if hadRover {
		h.passRover(b, hole)
	}
	h.emit(Placed, b, Block{})
	if b.Size < old.Size {
		rest := h.ledger.at(b.End())
		h.withdraw(rest)
		h.settle(rest)
	}
	return b
}
