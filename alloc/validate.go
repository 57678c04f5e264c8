package alloc

// validate finds the live block that p points to. Like a real allocator, it asks whether the address is in
// the heap, and whether a used block's metadata is there. If the bytes and the ledger disagree, it
// believes the ledger.
func (h *Heap) validate(p Pointer) (Block, *Fault) {
	addr := p.Addr()
	switch {
	case p == Pointer{}:
		return Block{}, &Fault{Kind: FreeNull}
	case p.IsNull() || !h.spans.contain(addr):
		return Block{}, &Fault{Kind: OutsideHeap, Addr: addr}
	}
	b := h.ledger.at(addr)
	h.reportAt(InBounds, StageBounds, b, addr)
	h.reportAt(HeaderRead, StageHeader, b, addr-h.header)

	var kind FaultKind
	atPayload := b.Exists() && h.Payload(b) == addr
	switch {
	case p.Call > 0 && p.Offset == 0 && b.Call != p.Call, atPayload && b.Free():
		kind = DoubleFree
	case !atPayload && h.magic != 0 && h.looksUsed(addr-h.header):
		kind = ForgedHeader
	case !atPayload:
		kind = NotABlock
	case h.intact():
		return b, nil
	default:
		return b, h.rules.damageToValidate(b)
	}
	return Block{}, &Fault{Kind: kind, Addr: addr, Block: b}
}

// looksUsed reads the bytes at addr as a header, and reports whether they have
// the right magic and a flag that says used.
func (h *Heap) looksUsed(addr int) bool {
	used := Block{Addr: addr, Call: 1}
	for _, f := range h.HeaderAt(addr) {
		checked := f.Kind == MagicCode || f.Kind == LetterFlag || f.Kind == FreeFlag || f.Kind == UsedFlag
		if checked && f.Found != h.value(f.Kind, used) {
			return false
		}
	}
	return true
}
