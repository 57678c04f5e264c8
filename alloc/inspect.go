package alloc

import "iter"

// BlockAt returns the block that covers an address, or the zero Block.
func (h *Heap) BlockAt(addr int) Block { return h.ledger.at(addr) }

// Neighbours returns the blocks before and after b in address order.
func (h *Heap) Neighbours(b Block) (before, after Block) { return h.ledger.around(b) }

// Blocks yields the block table in address order, from the block that covers an
// address or else the first after it.
func (h *Heap) Blocks(from int) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		start := max(from, 0)
		if b := h.ledger.at(start); b.Exists() {
			start = b.Addr
		}
		h.ledger.scan(uint64(start), 0, yield)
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
		if b = h.ledger.firstFit(uint64(b.Addr), 1); !b.Exists() {
			return int(h.ledger.total().holes)
		}
	}
	return int(h.candidates().below(h.searchKey(b)).holes)
}

// HolesByClass counts the holes of each [Block.Class].
func (h *Heap) HolesByClass() [32]int { return h.ledger.classes }

// Rover returns the block where next fit will resume, or the zero Block under
// another policy.
func (h *Heap) Rover() Block {
	if h.config.Policy != NextFit {
		return Block{}
	}
	return h.candidates().ceil(h.rover)
}

// Below totals the heap under an address: the blocks that start there, and the
// bytes there that are in used blocks and in holes.
func (h *Heap) Below(addr int) (blocks, used, free int) {
	s := h.ledger.below(uint64(max(addr, 0)))
	used, free = int(s.bytes-s.free), int(s.free)
	if b := h.ledger.at(addr - 1); b.Used() {
		used -= b.End() - addr
	} else if b.Free() {
		free -= b.End() - addr
	}
	return int(s.blocks), used, free
}

// Payload is the address that a call returns for b.
func (h *Heap) Payload(b Block) int { return b.Addr + h.header }

// Capacity is the largest request that b could serve.
func (h *Heap) Capacity(b Block) int { return h.capacity(b.Size) }

// Framing is how many bytes at the start and the end of b are metadata.
func (h *Heap) Framing(b Block) (header, footer int) {
	if !h.carries(b, Header) {
		return 0, 0
	}
	return h.header, h.footer
}

// Bytes returns a copy of some of the heap's bytes.
func (h *Heap) Bytes(addr, size int) []byte {
	data := make([]byte, size)
	h.memory.read(addr, data)
	return data
}

// Entries is how many entries a [Table] heap has room for, and 0 for any other.
func (h *Heap) Entries() int {
	if h.growth != highWater {
		return 0
	}
	return h.tableSlots()
}

// EntryAt returns the block that the table entry at an address describes.
func (h *Heap) EntryAt(addr int) Block {
	if h.growth != highWater || addr < h.tableStart() {
		return Block{}
	}
	return h.ledger.nth((addr - h.tableStart()) / entrySize)
}
