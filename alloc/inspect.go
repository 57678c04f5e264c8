package alloc

import "iter"

// BlockAt returns the block that covers an address, or the zero Block.
func (h *Heap) BlockAt(addr int) Block { return h.ledger.at(addr) }

// Neighbours returns the blocks before and after b in address order.
func (h *Heap) Neighbours(b Block) (before, after Block) { return h.ledger.neighbours(b) }

// Blocks yields the block table in address order, from the block that covers an
// address or else the first after it.
func (h *Heap) Blocks(from int) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		start := max(from, 0)
		if b := h.ledger.at(start); b.Exists() {
			start = b.Addr
		}
		h.ledger.scan(addrKey(start), 0, yield)
	}
}

// Holes yields the free list in the design's order, from a position counted
// from 0. Size classes follow each other, smallest first.
func (h *Heap) Holes(from int) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		if first := h.Hole(from); first.Exists() {
			h.candidates().scan(h.searchKey(first), 1, yield)
		}
	}
}

// Hole returns the hole at a position in the free list, or the zero Block.
func (h *Heap) Hole(position int) Block { return h.candidates().nthHole(position) }

// Position is a hole's position in the free list. For a used block it is that of
// the next hole in memory.
func (h *Heap) Position(b Block) int {
	if b.Used() {
		b = h.ledger.firstFit(addrKey(b.Addr), 1)
	}
	if !b.Exists() {
		return int(h.ledger.Total().FreeItems)
	}
	return int(h.candidates().below(h.searchKey(b)).FreeItems)
}

// HolesByClass counts the holes of each [Block.Class].
func (h *Heap) HolesByClass() [32]int { return h.ledger.classes }

// Rover returns the block where next fit will resume, or the zero Block under
// another policy.
func (h *Heap) Rover() Block {
	if h.config.Policy != NextFit {
		return Block{}
	}
	for _, hole := range h.Unlisted() {
		if h.holdsRover(hole) {
			return hole
		}
	}
	return h.candidates().ceil(h.rover)
}

// Below totals the heap under an address: the blocks that start there, and the
// bytes there that are in used blocks and in holes.
func (h *Heap) Below(addr int) (blocks, used, free int) {
	s := h.ledger.below(addrKey(max(addr, 0)))
	used, free = int(s.Bytes-s.FreeBytes), int(s.FreeBytes)
	if b := h.ledger.at(addr - 1); b.Used() {
		used -= b.End() - addr
	} else if b.Free() {
		free -= b.End() - addr
	}
	return int(s.Items), used, free
}

// Payload is the address that a call returns for b.
func (h *Heap) Payload(b Block) int { return b.Addr + h.header }

// Capacity is the largest request that b could serve.
func (h *Heap) Capacity(b Block) int { return h.rules.capacity(b.Size) }

// Framing is how many bytes at the start and the end of b are metadata.
func (h *Heap) Framing(b Block) (header, footer int) {
	if !h.carries(b, Header) {
		return 0, 0
	}
	if b.Free() {
		return h.header, h.footer + h.holeFooter
	}
	return h.header, h.footer
}

// Bytes returns a copy of some of the heap's bytes.
func (h *Heap) Bytes(addr, size int) []byte {
	h.encodeAll()
	data := make([]byte, size)
	h.memory.Read(addr, data)
	return data
}

// A Fact is something that a heap may or may not know about itself.
type Fact uint8

// The facts.
const (
	// FreeList is which bytes the allocator would hand out, and in what order it
	// looks. Without it the holes are only the gaps between payloads, by address.
	FreeList Fact = iota + 1
	// Searches is the policy, and what each search cost.
	Searches
	// Metadata is the shape of the allocator's own words. Without it a block is
	// just its payload, and any headers are somewhere in the gaps.
	Metadata
	// Stores is what a recorded allocator has written so far. Without it the bytes
	// in the gaps are unknown.
	Stores
)

// Knows reports whether the heap knows a fact. One with a built-in design knows
// them all, and one that follows a [Record] at most its Stores.
func (h *Heap) Knows(f Fact) bool {
	r := h.config.Record
	return r == nil || f == Stores && r.sees(h.followed)
}
