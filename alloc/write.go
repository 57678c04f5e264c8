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

func (h *Heap) write(p Pointer, size uint64, put func(addr, n int)) error {
	h.counts.Calls++
	if f, recorded := h.author.(follower); recorded {
		if fault := f.follow(Block{}); fault != nil {
			return fault
		}
	}
	if size == 0 {
		return nil
	}
	from := max(-maxAddr, min(p.Addr(), maxAddr))
	if p.IsNull() || p.Call < 0 && !h.spans.contain(from) {
		return &Fault{Kind: OutsideHeap, Addr: p.Addr(), Request: size}
	}
	to := from + int(min(size, 2*maxAddr))
	fault := h.checkWrite(p, from, to)
	if fault != nil && h.config.Record != nil {
		fault.Request = size
		return fault // it was not passed on to the allocator
	}
	h.catchUp()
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
		h.assess(from, to)
		h.reportAt(Wrote, StageWrite, Block{Addr: from, Size: to - from}, from)
	}
	if fault == nil {
		return nil
	}
	fault.Request = size
	return fault
}

// checkWrite holds a write to the bytes that were requested for its pointer.
func (h *Heap) checkWrite(p Pointer, from, to int) *Fault {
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
