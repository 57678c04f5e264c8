package alloc

import "math"

// A key says where a block stands in a blockIndex. This is the only file that knows how keys are made.
//
// In the ledger a key is the block's address. In the free list it has two halves:
//
//	│ rank │ tie-break │
//
// The rank sorts holes by size or by size class, if the design does that. The tie-break is the address, or
// else a stamp. Stamps start in the middle of their range, and count down for a hole that joins the front
// of the list and up for one that joins the back. So one sorted index can hold any order of list, and all
// of a design's size classes.
type key uint64

const middleStamp = 1 << 31

func addrKey(addr int) key         { return key(addr) }
func makeKey(rank, tie uint32) key { return key(rank)<<32 | key(tie) }

func (k key) rank() uint32 { return uint32(k >> 32) }

// class is the size class of the list that a place is in, where there are classes.
func (k key) class() int { return max(0, sizeClass(int(k.rank()))) }

// rank is the first half of the place of a hole of some size.
func (h *Heap) rank(size int) uint32 {
	low, high := 0, math.MaxUint32
	if h.search == sizeClasses {
		low = 1 << sizeClass(size)
		high = 2*low - 1
	}
	switch h.config.Order {
	case SizeUp:
		return uint32(size)
	case SizeDown:
		return uint32(low + high - size)
	}
	return uint32(low)
}

func (h *Heap) placeByAddr(hole Block) key { return makeKey(h.rank(hole.Size), uint32(hole.Addr)) }

func (h *Heap) placeAtFront(hole Block) key {
	h.stamps++
	return makeKey(h.rank(hole.Size), middleStamp-h.stamps)
}

func (h *Heap) placeAtBack(hole Block) key {
	h.stamps++
	return makeKey(h.rank(hole.Size), middleStamp+h.stamps)
}

// searchKey is b's key among the candidates of a search.
func (h *Heap) searchKey(b Block) key {
	if h.search == everyBlock {
		return addrKey(b.Addr)
	}
	return b.place()
}

// sizeKey orders holes by size, and equal ones as a search would meet them.
func (h *Heap) sizeKey(hole Block) key { return makeKey(uint32(hole.Size), uint32(h.searchKey(hole))) }

// firstOfSize and lastOfClass are bounds among the sizeKeys.
func firstOfSize(size int) key  { return makeKey(uint32(size), 0) }
func lastOfClass(class int) key { return makeKey(uint32(2<<class-1), math.MaxUint32) }
