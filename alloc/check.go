package alloc

import "fmt"

// Check walks the raw bytes from block to block, as a real allocator would, and
// returns the first place where they disagree with the ledger. It returns nil
// unless the program has damaged metadata.
func (h *Heap) Check() error {
	addr := h.config.Base + h.lead
	for b := range h.Blocks(0) {
		if b.Addr != addr {
			return fmt.Errorf("the bytes lead to a block at %d, but the ledger has one at %d", addr, b.Addr)
		}
		fields := h.Fields(b)
		if err := checkFields(fields); err != nil {
			return err
		}
		addr += h.decodeSize(fields, b)
		if h.growth == addArena && addr != h.end && h.RegionAt(addr).Kind != Blocks {
			addr = roundUp(addr, arenaStride) + h.lead
		}
	}
	if addr != h.end {
		return fmt.Errorf("the blocks end at %d, but the heap ends at %d", addr, h.end)
	}
	return checkFields(h.sentinels())
}

func checkFields(fields []Field) error {
	for _, f := range fields {
		if f.Damaged() {
			return fmt.Errorf("the %s's %s at %d holds %#x, not %#x", f.Part, f.Kind, f.Addr, f.Found, f.Want)
		}
	}
	return nil
}

// decodeSize reads a block's size from its metadata. List and OSTEP heaps keep
// their sizes beside the heap, so for them the ledger is all there is.
func (h *Heap) decodeSize(fields []Field, b Block) int {
	for _, f := range fields {
		switch {
		case h.config.Design == OSTEP:
		case f.Kind == PayloadSize:
			return h.header + int(f.Found)
		case f.Kind == BlockSize:
			return int(f.Found)
		case f.Kind == Tag:
			return int(f.Found &^ 1)
		case f.Kind == Log2Size:
			return 1 << f.Found
		}
	}
	return b.Size
}
