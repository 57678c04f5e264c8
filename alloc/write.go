package alloc

// Memset sets size bytes at p to value. A write that strays returns a [*Fault],
// and changes the heap's bytes all the same, unless the heap follows a [Record].
func (h *Heap) Memset(p Pointer, value byte, size uint64) error {
	return h.write(p, size, func(addr, n int) { h.memory.Fill(addr, n, value) })
}

// Write copies data to p, with the faults of [Heap.Memset].
func (h *Heap) Write(p Pointer, data []byte) error {
	return h.write(p, uint64(len(data)), func(addr, n int) { h.memory.Write(addr, data[addr-p.Addr():][:n]) })
}

// Load checks a read of size bytes at p. It has the faults of [Heap.Memset].
func (h *Heap) Load(p Pointer, size uint64) error {
	if _, _, fault := h.access(p, size); fault != nil {
		return fault
	}
	return nil
}

// Put copies data to p as part of a call that has been made, such as strdup, and reports
// whether it could. It writes only within a live block's request, and on a heap that
// follows a [Record] it leaves the bytes to that.
func (h *Heap) Put(p Pointer, data []byte) bool {
	if p.Call <= 0 || h.checkAccess(p, p.Addr(), p.Addr()+len(data)) != nil {
		return false
	}
	if !h.config.Record.Watched() {
		h.encodeAll()
		h.memory.Write(p.Addr(), data)
		h.written = true
	}
	return true
}

// access counts a read or a write as a call, and checks it. It returns the addresses
// that it reaches, which are none if it is refused outright.
func (h *Heap) access(p Pointer, size uint64) (from, to int, fault *Fault) {
	h.counts.Calls++
	if f, recorded := h.author.(recordPlacer); recorded {
		fault = f.follow(Block{})
	}
	if fault != nil || size == 0 {
		return 0, 0, fault
	}
	from = max(-maxAddr, min(p.Addr(), maxAddr))
	if p.IsNull() || p.Call < 0 && !h.spans.contain(from) {
		return 0, 0, &Fault{Kind: OutsideHeap, Addr: p.Addr(), Request: size}
	}
	to = from + int(min(size, 2*maxAddr))
	fault = h.checkAccess(p, from, to)
	if fault != nil {
		fault.Request = size
	}
	return from, to, fault
}

func (h *Heap) write(p Pointer, size uint64, put func(addr, n int)) error {
	from, to, fault := h.access(p, size)
	if from < to && (fault == nil || h.config.Record == nil) { // A stray write is never passed on to a recorded allocator.
		h.writeBytes(from, to, put)
	}
	if fault != nil {
		return fault
	}
	return nil
}

// writeBytes writes as much of a stretch as the heap holds, and notes the damage.
func (h *Heap) writeBytes(from, to int, put func(addr, n int)) {
	h.encodeAll()
	start, end := h.Extent()
	from, to = max(from, start), min(to, end)
	for addr := from; addr < to; {
		r := h.RegionAt(addr)
		if r.Kind != Unmapped {
			put(addr, min(to, r.End())-addr)
		}
		addr = r.End()
	}
	if from < to {
		h.written = true
		h.findDamage(from, to)
		h.reportAt(Wrote, StageWrite, Block{Addr: from, Size: to - from}, from)
	}
}

// checkAccess returns a fault if a read or a write goes outside the bytes that were requested for its
// pointer.
func (h *Heap) checkAccess(p Pointer, from, to int) *Fault {
	b := h.ledger.at(p.Base)
	if p.Call < 0 {
		b = h.ledger.at(from)
	}
	switch {
	case b.Free() || p.Call > 0 && b.Call != p.Call:
		return &Fault{Kind: UseAfterFree, Addr: p.Addr(), Block: b}
	case from < h.Payload(b) || to > h.Payload(b)+b.Requested() || !b.Exists():
		return &Fault{Kind: Overflow, Addr: p.Addr(), Block: b}
	}
	return nil
}
