package alloc

import (
	"fmt"
	"math"
)

// Check walks the raw bytes from block to block, as a real allocator would, and
// returns the first place where they disagree with the ledger. It returns nil
// unless the program has damaged metadata.
func (h *Heap) Check() error {
	addr := h.nextBlockAddr(0)
	for b := range h.Blocks(0) {
		if b.Addr != addr {
			return fmt.Errorf("the bytes lead to a block at %d, but the ledger has one at %d", addr, b.Addr)
		}
		fields := h.Fields(b)
		if err := checkFields(fields); err != nil {
			return err
		}
		addr = h.nextBlockAddr(addr + h.decodeSize(fields, b))
	}
	if addr != math.MaxInt {
		return fmt.Errorf("the bytes lead to a block at %d, but the ledger has no more", addr)
	}
	return checkFields(h.Sentinels())
}

// nextBlockAddr skips the bytes that no block covers. It returns MaxInt if no block is left.
func (h *Heap) nextBlockAddr(addr int) int {
	for addr < math.MaxInt && h.RegionAt(addr).Kind != Blocks {
		addr = h.RegionAt(addr).End()
	}
	return addr
}

func checkFields(fields []Field) error {
	for _, f := range fields {
		if f.Damaged() {
			return fmt.Errorf("the %s's %s at %d holds %#x, not %#x", f.Part, f.Kind, f.Addr, f.Found, f.Want)
		}
	}
	return nil
}

// decodeSize reads a block's size from its metadata. Where the sizes are kept
// beside the heap, the ledger is all there is.
func (h *Heap) decodeSize(fields []Field, b Block) int {
	for _, f := range fields {
		switch {
		case h.bareHoles:
		case f.Kind == PayloadSize:
			return h.header + int(f.Found)
		case f.Kind == BlockSize:
			return int(f.Found)
		case f.Kind == Tag:
			return int(f.Found &^ usedBit)
		case f.Kind == PrevTag:
			return int(f.Found &^ (prevUsedBit | usedBit))
		case f.Kind == Log2Size:
			return 1 << f.Found
		}
	}
	return b.Size
}
