package alloc

import "math/bits"

// A Block is a stretch of the heap, metadata included. A free one is a hole.
// The zero Block means that there is none.
type Block struct {
	Addr int
	Size int
	Call int // the call that allocated it, counted from 1; 0 in a hole

	// note is a used block's requested size, or a hole's place in the free list. They share a field so
	// that a Block has only four, which lets the compiler keep it in registers. Only this file and the
	// ledger know about that.
	note uint64
}

// usedBy returns the block's bytes as a used block.
func (b Block) usedBy(call, request int) Block { return Block{b.Addr, b.Size, call, uint64(request)} }

// holeAt returns the block's bytes as a hole with a place in the free list.
func (b Block) holeAt(place key) Block { return Block{b.Addr, b.Size, 0, uint64(place)} }

// Requested is what the program asked for, and 0 for a hole.
func (b Block) Requested() int {
	if b.Used() {
		return int(b.note)
	}
	return 0
}

// place is a hole's key in the free list.
func (b Block) place() key { return key(b.note) }

// End is the first address after the block.
func (b Block) End() int { return b.Addr + b.Size }

// Exists reports whether b is a block at all.
func (b Block) Exists() bool { return b.Size > 0 }

// Used reports whether the block is allocated.
func (b Block) Used() bool { return b.Call > 0 }

// Free reports whether the block is a hole.
func (b Block) Free() bool { return b.Call == 0 && b.Size > 0 }

func (b Block) overlaps(addr, size int) bool { return b.Addr < addr+size && addr < b.End() }

// Class is the block's size class k, where 2^k <= Size < 2^(k+1).
func (b Block) Class() int { return sizeClass(b.Size) }

func sizeClass(size int) int { return bits.Len(uint(size)) - 1 }

// A Pointer is an address that remembers which call it came from. That is how a double free is caught even
// when the address has been handed out again. The zero Pointer is NULL.
type Pointer struct {
	Base   int // the address that the call returned
	Offset int // what the program has added since
	Call   int // the call that returned Base; negative if none did
}

// At returns a pointer to a bare address. A negative one is outside the heap.
func At(addr int) Pointer { return Pointer{Base: addr, Call: -1} }

// Addr is the address that the pointer holds.
func (p Pointer) Addr() int { return p.Base + p.Offset }

// Add moves the pointer by some bytes.
func (p Pointer) Add(bytes int) Pointer {
	p.Offset += bytes
	return p
}

// IsNull reports whether the pointer is NULL, or was derived from it.
func (p Pointer) IsNull() bool { return p.Call == 0 }
