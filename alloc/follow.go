package alloc

// A follower decides nothing. It places blocks where a [Record] says.
//
// It can't know the shape of the allocator's metadata, so to the ledger a block is
// just the bytes requested. Everything between two payloads is one hole, or rather
// one gap, and the real headers and free blocks are somewhere inside the gaps:
//
//	the allocator's view   │ header │ a │ slack │ header │ free … │ header │ b │
//	the ledger's           │ gap    │ a │ gap                              │ b │
//
// With that, every query of a heap works as it does for a built-in design.
type follower struct{ usual }

var recordedDesign = design{
	summary: "the blocks are where another allocator put them",
	family:  RecordedFamily,
	rules:   func(u usual) rules { return follower{u} },
	grows:   true,
	size:    maxHeap,
}

func (h follower) start() { h.follow(Block{}) }

func (follower) divide(span Region, _ int) Region { return Region{Blocks, span.Addr, span.Size} }

func (h follower) allocate(request uint64) (Block, *Fault) { return h.resize(Block{}, request) }

func (h follower) free(b Block) *Fault {
	h.vacate(b)
	return h.follow(Block{})
}

// resize is malloc too, with no old block. The allocator may have moved the old
// bytes onto themselves, or unmapped them, so they wait out of its way meanwhile.
func (h follower) resize(old Block, request uint64) (Block, *Fault) {
	const aside = 2 * maxAddr
	if request == 0 {
		return Block{}, &Fault{Kind: ZeroSize}
	}
	size := int(min(request, maxAddr))
	addr, returned := h.answer()
	if !returned {
		return Block{}, h.fail(size, request)
	}
	kept := min(old.Requested(), size)
	h.copyBytes(aside, old.Addr, kept)
	fault := h.follow(old)
	if fault == nil {
		fault = h.checkPlace(addr, size, old)
	}
	if fault != nil {
		fault.Request = request
		return Block{}, fault
	}
	b := h.replace(old, Block{Addr: addr, Size: size}.usedBy(h.counts.Calls, size))
	h.copyBytes(b.Addr, aside, kept)
	h.report(Placed, StageMark, b, Block{})
	return b, nil
}

func (h follower) copyBytes(to, from, size int) {
	if h.written { // otherwise every byte is zero
		h.memory.Move(to, from, size)
	}
}

// answer looks ahead for the address that this call returned.
func (h follower) answer() (addr int, returned bool) {
	for _, a := range h.config.Record.acts[h.followed:] {
		if a.call > h.counts.Calls {
			break
		}
		if a.call == h.counts.Calls && a.kind == placeAct {
			return a.addr, true
		}
	}
	return 0, false
}

func (h follower) fail(need int, request uint64) *Fault {
	fault := h.follow(Block{})
	if fault == nil {
		fault = h.noFit(need)
	}
	fault.Request = request
	return fault
}

// follow does the acts that are due, up to the end of this call. The allocator may
// give back the memory of a block that is leaving, but of no other.
func (h follower) follow(leaving Block) (fault *Fault) {
	acts := h.config.Record.acts
	for ; h.followed < len(acts) && acts[h.followed].call <= h.counts.Calls; h.followed++ {
		switch a := acts[h.followed]; a.kind {
		case growAct:
			h.extend(a.addr, a.size)
		case storeAct:
			h.catchUp()
			h.written = true
			h.memory.Store(a.addr, a.size, a.value)
			h.reportAt(Stored, StageWrite, Block{Addr: a.addr, Size: a.size}, a.addr)
		case shrinkAct:
			if stranded := h.liveIn(a.addr, a.size, leaving); stranded.Exists() {
				fault = &Fault{Kind: OutOfBounds, Addr: stranded.Addr, Block: stranded}
			} else {
				h.retreat(a.addr, a.size, leaving)
			}
		}
	}
	return fault
}

// extend adds memory as a gap. Some may be held still, if giving it back was refused.
func (h follower) extend(addr, size int) {
	for at, end := addr, addr+size; at < end; {
		r := h.RegionAt(at)
		next := min(end, r.End())
		if r.Kind == Unmapped && h.held+next-at <= maxHeap {
			h.obtain(at, next-at)
			h.openGap(Block{Addr: at, Size: next - at})
		}
		at = next
	}
	h.report(Grew, StageGrow, Block{Addr: addr, Size: size}, Block{})
}

// retreat gives memory back. What is mapped there later starts as zeros.
func (h follower) retreat(addr, size int, leaving Block) {
	if !h.spans.cover(addr, size) {
		return // it was never taken: extend keeps to the limit
	}
	if leaving.overlaps(addr, size) {
		h.vacate(leaving)
	}
	h.closeGap(addr, size)
	h.surrender(addr, size)
	if h.written {
		h.memory.Fill(addr, size, 0)
	}
	h.report(Shrank, StageShrink, Block{Addr: addr, Size: size}, Block{})
}

// checkPlace catches the two ways for an allocator to return a wrong address.
func (h follower) checkPlace(addr, size int, leaving Block) *Fault {
	if !h.spans.cover(addr, size) {
		return &Fault{Kind: OutOfBounds, Addr: addr}
	}
	if victim := h.liveIn(addr, size, leaving); victim.Exists() {
		return &Fault{Kind: Overlap, Addr: addr, Block: victim}
	}
	return nil
}

// liveIn returns the first used block in a stretch, apart from one.
func (h follower) liveIn(addr, size int, except Block) Block {
	for b := range h.Blocks(addr) {
		if !b.overlaps(addr, size) {
			break
		}
		if b.Used() && b != except {
			return b
		}
	}
	return Block{}
}

// replace puts a new block in its gap, once any old one has left.
func (h follower) replace(old, b Block) Block {
	h.vacate(old)
	h.counts.Mallocs++
	h.closeGap(b.Addr, b.Size)
	h.ledger.put(b)
	return b
}

// vacate turns a block into gap, unless it has gone already.
func (h follower) vacate(b Block) {
	if b.Used() && h.ledger.at(b.Addr) == b {
		h.counts.Frees++
		gap := h.openGap(b)
		h.report(Released, StageRelease, gap, b)
	}
}

// openGap makes some bytes one gap with any that they touch.
func (h follower) openGap(b Block) Block {
	gap := Block{Addr: b.Addr, Size: b.Size}
	h.ledger.put(gap)
	before, after := h.touching(gap)
	if before.Free() {
		gap = h.join(before, gap)
	}
	if after.Free() {
		gap = h.join(gap, after)
	}
	return gap
}

// closeGap takes some bytes out of the gap that they are in.
func (h follower) closeGap(addr, size int) {
	gap := h.ledger.at(addr)
	h.ledger.remove(gap)
	if gap.Addr < addr {
		h.ledger.put(Block{Addr: gap.Addr, Size: addr - gap.Addr})
	}
	if end := addr + size; end < gap.End() {
		h.ledger.put(Block{Addr: end, Size: gap.End() - end})
	}
}
