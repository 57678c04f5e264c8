package alloc

// validate finds the live block that p points to. Like a real allocator it asks
// whether the address is the heap's, and whether a used block's metadata is there.
// Where the bytes would mislead, the ledger has the last word.
func (h *Heap) validate(p Pointer) (Block, *Fault) {
	addr := p.Addr()
	switch {
	case p == Pointer{}:
		return Block{}, &Fault{Kind: FreeNull}
	case p.IsNull() || !h.contains(addr):
		return Block{}, &Fault{Kind: OutsideHeap, Addr: addr}
	}
	looksUsed := h.looksUsed(addr - h.header)
	b := h.ledger.at(addr)
	h.emitAt(InBounds, b, addr)
	h.emitAt(HeaderRead, b, addr-h.header)

	fault := Fault{Addr: addr, Block: b}
	atPayload := b.Exists() && h.Payload(b) == addr
	switch {
	case p.Call > 0 && p.Offset == 0 && b.Call != p.Call, atPayload && b.Free():
		fault.Kind = DoubleFree
	case !atPayload && looksUsed && h.magic != 0:
		fault.Kind = ForgedHeader
	case !atPayload:
		fault.Kind = NotABlock
	case !looksUsed || !h.intact():
		return b, h.damageToValidate(b)
	default:
		return b, nil
	}
	return Block{}, new(fault)
}

// looksUsed reads the bytes at addr as a header, and reports whether they have
// the right magic and a flag that says used.
func (h *Heap) looksUsed(addr int) bool {
	used := Block{Addr: addr, Size: 1, Call: 1}
	for _, s := range h.usedSlots {
		switch {
		case s.part != Header:
		case s.kind == Tag:
			return h.memory.load(addr, 1)&1 == 1
		case s.kind == MagicCode || s.kind == LetterFlag || s.kind == FreeFlag || s.kind == UsedFlag:
			if h.memory.load(addr+s.offset, s.size) != h.value(s.kind, used) {
				return false
			}
		}
	}
	return true
}
