package alloc

import "cmp"

// usual has the rules of the plainest allocator: one fixed stretch of memory, blocks
// of just the size needed, and holes that merge with any hole that they touch.
type usual struct{ *Heap }

// measure pads the heap's start, so that the first payload is aligned. With a 4 B
// header and 16 B alignment, the first block is at 12 and its payload at 16. Every
// size is a multiple of the alignment, so the later payloads are aligned too.
func (h usual) measure() {
	h.lead = roundUp(h.header, h.config.Align) - h.header
	h.largestBlock = roundDown(h.config.Size-h.lead, h.config.Align)
	h.smallestHeap = h.lead + h.blockSize(1)
}

func (usual) checkSettings() error { return nil }

// blockSize adds the metadata and rounds up. A block must also be able to become a
// hole, so it is never smaller than a hole's metadata.
func (h usual) blockSize(request int) int {
	size := max(h.header+request+h.footer, h.smallestBlock())
	return (size + h.config.Align - 1) & -h.config.Align // the alignment is a power of two
}

func (h usual) capacity(size int) int { return max(0, size-h.header-h.footer) }

// cut takes off all that is not needed, unless that is too little to be a hole.
func (h usual) cut(b Block, need int) int {
	if rest := b.Size - need; rest >= h.config.MinSplit {
		return rest
	}
	return 0
}

func (usual) tooLarge(request uint64) *Fault { return &Fault{Kind: TooLarge, Request: request} }

func (h usual) start() {
	h.obtain(h.config.Base, h.config.Size)
	if len(h.partitions) > 0 {
		h.openPartitions()
		return
	}
	h.annex(h.config.Base+h.lead, h.largestBlock)
}

func (h usual) grow(need int) (Block, *Fault) { return Block{}, h.noFit(need) }

func (h usual) divide(span Region, addr int) Region {
	return span.partAt(addr, part{Reserved, span.Addr + h.lead}, part{Blocks, h.end})
}

func (usual) sentinels() []Field { return nil }

// release merges before it lists the hole, to save listing it only to unlist it.
func (h usual) release(b Block) {
	hole := h.markFree(b)
	h.report(Released, StageRelease, hole, b)
	if h.config.Coalesce == Immediate {
		hole = h.rules.coalesce(hole)
	}
	h.push(hole)
}

// coalesce looks once to each side. That is enough: every earlier free did the
// same, so the block beyond a free neighbour is in use.
func (h usual) coalesce(hole Block) Block {
	before, after := h.touching(hole)
	h.report(Peeked, StageLookBefore, hole, before)
	if before.Free() {
		hole = h.absorb(hole, before, StageMergeBefore)
	}
	h.report(Peeked, StageLookAfter, hole, after)
	if after.Free() {
		hole = h.absorb(hole, after, StageMergeAfter)
	}
	return hole
}

func (usual) mergeable(_, _ Block) bool  { return true }
func (usual) mergesAcross(_, _ int) bool { return true }

func (h usual) reach(b Block, need int) int {
	if _, next := h.touching(b); b.Size < need && next.Free() {
		return b.Size + next.Size
	}
	return b.Size
}

func (h usual) insert(b Block)    { h.ledger.put(b) }
func (h usual) remove(b Block)    { h.ledger.remove(b) }
func (h usual) link(hole Block)   { h.addToList(hole) }
func (h usual) unlink(hole Block) { h.takeOffList(hole) }

// restPlace keeps the rest where its hole was, unless it now belongs to another
// class or would put a sorted list out of order.
func (h usual) restPlace(rest, hole Block) key {
	if h.config.Order == AddressOrder || h.rank(rest.Size) != h.rank(hole.Size) {
		return h.newPlace(rest)
	}
	return hole.place()
}

// mergedPlace treats a merged hole as newly freed.
func (h usual) mergedPlace(hole, _ Block) key { return h.newPlace(hole) }

func (h usual) damageToProbe(b Block) *Fault    { return h.damageIn(b.Addr, b.End(), Header, Links) }
func (h usual) damageToValidate(b Block) *Fault { return h.rules.damageToProbe(b) }
func (usual) damageToSplit(Block) *Fault        { return nil } // the search has read the hole already

// damageToMerge: both neighbours are looked at.
func (h usual) damageToMerge(b Block) *Fault {
	before, after := h.touching(b)
	return cmp.Or(h.rules.damageToProbe(before), h.rules.damageToProbe(after))
}
