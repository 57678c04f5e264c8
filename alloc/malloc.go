package alloc

import "math/bits"

// Malloc allocates size bytes. On failure it returns NULL and a [*Fault].
func (h *Heap) Malloc(size uint64) (Pointer, error) {
	h.counts.Calls++
	return h.finish(h.allocate(size))
}

// Calloc allocates count elements of size bytes, all zero.
func (h *Heap) Calloc(count, size uint64) (Pointer, error) {
	h.counts.Calls++
	overflow, bytes := bits.Mul64(count, size)
	if overflow != 0 {
		return h.finish(Block{}, &Fault{Kind: TooLarge})
	}
	b, fault := h.allocate(bytes)
	if fault == nil {
		if h.written { // otherwise the payload is zero already
			h.memory.fill(h.Payload(b), b.Requested(), 0)
		}
		h.emit(Zeroed, b, Block{})
	}
	return h.finish(b, fault)
}

// finish counts an allocating call and makes its result.
func (h *Heap) finish(b Block, fault *Fault) (Pointer, error) {
	if fault != nil {
		h.counts.Failed++
		return Pointer{}, fault
	}
	h.counts.PeakPayload = max(h.counts.PeakPayload, h.ledger.requested)
	return Pointer{Base: h.Payload(b), Call: b.Call}, nil
}

func (h *Heap) allocate(request uint64) (Block, *Fault) {
	if fault := h.checkRequest(request); fault != nil {
		return Block{}, fault
	}
	need := h.blockSize(int(request))
	hole, fault := h.findRoom(need)
	if fault == nil {
		fault = h.damageToPlace(hole, need)
	}
	if fault != nil {
		fault.Request = request
		return Block{}, fault
	}
	return h.place(hole, need, int(request)), nil
}

func (h *Heap) checkRequest(request uint64) *Fault {
	switch {
	case request == 0:
		return &Fault{Kind: ZeroSize}
	case request > h.largestRequest:
		return &Fault{Kind: TooLarge, Request: request}
	}
	return nil
}

// findRoom tries ever harder: a search, a deferred sweep, then more memory.
func (h *Heap) findRoom(need int) (Block, *Fault) {
	hole, fault := h.findFit(need)
	if !hole.Exists() && fault == nil && h.config.Coalesce == Deferred {
		hole, fault = h.sweepAndRetry(need)
	}
	if !hole.Exists() && fault == nil {
		return h.extendHeap(need)
	}
	return hole, fault
}

func (h *Heap) sweepAndRetry(need int) (Block, *Fault) {
	if fault := h.damageToSweep(); fault != nil {
		return Block{}, fault
	}
	holes := h.ledger.total().holes
	h.emit(Swept, Block{}, Block{})
	if h.sweep(); h.ledger.total().holes == holes {
		return Block{}, nil // nothing merged, so a second search would fail too
	}
	return h.findFit(need)
}

// place hands out the low end of a hole.
func (h *Heap) place(hole Block, need, request int) Block {
	hadRover := h.holdsRover(hole)
	h.withdraw(hole)
	b := Block{Addr: hole.Addr, Size: hole.Size, note: uint64(request), Call: h.counts.Calls}
	h.counts.Mallocs++
	b = h.split(b, need, hole)
	h.enter(b)
	if hadRover {
		h.passRover(b, hole)
	}
	h.emit(Placed, b, Block{})
	return b
}

// split cuts a used block down to need, leaving the rest free. The rest inherits
// the list position of the hole that it was part of.
func (h *Heap) split(b Block, need int, hole Block) Block {
	for cut := h.cut(b, need); cut > 0; cut = h.cut(b, need) {
		b.Size -= cut
		rest := Block{Addr: b.End(), Size: cut}
		rest.note = h.inheritPlace(rest, hole)
		h.record(b)
		h.enter(rest)
		h.noteUnmerged(rest)
		h.emit(Split, b, rest)
	}
	return b
}

// cut is how many bytes the next split takes off b: 0 if it isn't worth one.
func (h *Heap) cut(b Block, need int) int {
	rest := b.Size - need
	if h.merge == byBuddy && rest > 0 {
		rest = b.Size / 2
	}
	if rest < h.config.MinSplit || h.tableFull() {
		return 0
	}
	return rest
}

// noFit names the reason that a request found no room.
func (h *Heap) noFit(need int) *Fault {
	untouched := h.untouched()
	fault := &Fault{Kind: OutOfMemory, Need: need, FreeBytes: h.ledger.freeBytes() + untouched}
	fault.LargestHole = max(int(h.ledger.total().largest), untouched)
	switch {
	case untouched >= need:
		fault.Kind = TableFull
	case fault.FreeBytes >= need:
		fault.Kind = Fragmented
	}
	return fault
}
