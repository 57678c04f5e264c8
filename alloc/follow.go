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

// start does what came before the allocator's first line of source. The rest of its
// start-up waits for the first call, where it can be seen.
func (h follower) start() {
	r := h.config.Record
	unseen := 0
	for unseen < r.actsThrough(0) && r.acts[unseen].site == 0 {
		unseen++
	}
	h.followTo(unseen, Block{})
}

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
	addr, returned := h.config.Record.Placement(h.counts.Calls)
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
	if h.written && !h.config.Record.Watched() { // a watched allocator is seen to copy
		h.memory.Move(to, from, size)
	}
}

func (h follower) fail(need int, request uint64) *Fault {
	fault := h.follow(Block{})
	if fault == nil {
		fault = h.noFit(need)
		fault.Kind = OutOfMemory // the gaps hold metadata too, so whether it is fragmented is not known
	}
	fault.Request = request
	return fault
}

// follow does the acts that are due, up to the end of this call, and then meets the
// record's bug if this is its call.
func (h follower) follow(leaving Block) *Fault {
	r := h.config.Record
	fault := h.followTo(r.actsThrough(h.counts.Calls), leaving)
	if bug := r.bug; bug != nil && h.counts.Calls >= bug.Call {
		return &Fault{Kind: bug.Kind, Addr: bug.Addr, Bug: bug}
	}
	return fault
}

// followTo does acts up to a count. The allocator may give back the memory of a block
// that is leaving, but of no other.
func (h follower) followTo(end int, leaving Block) (fault *Fault) {
	acts := h.config.Record.acts
	for h.followed < end {
		a := acts[h.followed]
		h.followed++
		switch b := a.bytes(); a.kind {
		case GrowAct:
			h.extend(b.Addr, b.Size)
		case ShrinkAct:
			if stranded := h.liveIn(b.Addr, b.Size, leaving); stranded.Exists() {
				fault = &Fault{Kind: OutOfBounds, Addr: stranded.Addr, Block: stranded}
			} else {
				h.retreat(b.Addr, b.Size, leaving)
			}
		case ReadAct:
			if h.listener != nil && h.endsRun(end) {
				h.reportAct(Loaded, StageRead)
			}
		case StoreAct, WriteAct, FillAct, CopyAct:
			h.apply(a)
			if a.site != 0 || a.kind == StoreAct {
				h.reportAct(Stored, StageWrite)
			}
		}
	}
	return fault
}

// endsRun reports whether the read just followed is the last of a run.
func (h follower) endsRun(end int) bool {
	r := h.config.Record
	return h.followed == end || r.acts[h.followed].kind != ReadAct || h.followed == r.actsThrough(0)
}

// reportAct tells of the act just followed.
func (h follower) reportAct(kind EventKind, stage Stage) {
	if h.listener != nil {
		a := h.config.Record.unpack(h.followed - 1)
		bytes := Block{Addr: a.Addr, Size: a.Size}
		h.tell(Event{Kind: kind, Stage: stage, Block: bytes, Addr: a.Addr, Act: a, Old: h.overwritten})
	}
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
	h.reportAct(Grew, StageGrow)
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
		h.marks.Fill(addr, size, 0)
	}
	h.reportAct(Shrank, StageShrink)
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
	h.marks.Fill(b.Addr, b.Size, 0)
	if h.config.Record.lent {
		h.footprint = max(h.footprint, b.End())
	}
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
