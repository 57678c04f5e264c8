package alloc

// validate finds the live block that p points to. It checks what the design
// would: the bounds, then the magic bytes or the table, then the flag. Where
// the bytes would mislead a real allocator, the ledger has the last word.
func (h *Heap) validate(p Pointer) (Block, *Fault) {
	addr := p.Addr()
	switch {
	case p == Pointer{}:
		return Block{}, &Fault{Kind: FreeNull}
	case p.IsNull() || !h.contains(addr):
		return Block{}, &Fault{Kind: OutsideHeap, Addr: addr}
	}
	b := h.ledger.at(addr)
	h.emitAt(InBounds, b, addr)
	h.emitAt(HeaderRead, b, addr-h.header)

	fault := Fault{Addr: addr, Block: b}
	atPayload := b.Exists() && h.Payload(b) == addr
	switch {
	case p.Call > 0 && p.Offset == 0 && b.Call != p.Call, atPayload && b.Free():
		fault.Kind = DoubleFree
	case !atPayload && h.passesMagicCheck(addr-h.header):
		fault.Kind = ForgedHeader
	case !atPayload:
		fault.Kind = NotABlock
	default:
		return b, h.damageToValidate(b)
	}
	return Block{}, new(fault)
}

// passesMagicCheck reports whether the bytes at addr look like the header of a
// used block: the right magic, and a flag that doesn't say free.
func (h *Heap) passesMagicCheck(addr int) bool {
	if h.magic == 0 || addr < h.config.Base {
		return false
	}
	used := Block{Addr: addr, Size: 1, Call: 1}
	for _, s := range h.slots {
		switch s.kind {
		case MagicCode, LetterFlag, FreeFlag, UsedFlag:
			if h.memory.load(addr+s.offset, s.size) != h.value(s.kind, used) {
				return false
			}
		}
	}
	return true
}
