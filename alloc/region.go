package alloc

import "math"

// A RegionKind says what a stretch of addresses is for.
type RegionKind uint8

// The kinds of region.
const (
	Unmapped  RegionKind = iota // not part of the heap
	Blocks                      // tiled by blocks
	Reserved                    // padding, the prologue or the epilogue: no block can use it
	Untouched                   // above a table's high-water mark
	Entries                     // the table itself
)

// A Region is a stretch of addresses of one kind.
type Region struct {
	Kind       RegionKind
	Addr, Size int
}

// End is the first address after the region.
func (r Region) End() int { return r.Addr + r.Size }

// Extent returns the heap's first address and the first one after it. Between
// arenas there are gaps.
func (h *Heap) Extent() (start, end int) {
	if h.growth == addArena {
		return 0, (h.arenas()-1)*arenaStride + arenaSize
	}
	return h.config.Base, h.config.Base + h.footprint()
}

// RegionAt returns the region that holds an address.
func (h *Heap) RegionAt(addr int) Region {
	start, end := h.Extent()
	if addr < start {
		return Region{Unmapped, addr, start - addr}
	}
	if addr >= end {
		return Region{Unmapped, end, math.MaxInt - end}
	}
	blocksEnd, tableStart := h.end, end
	switch h.growth {
	case addArena:
		start = roundDown(addr, arenaStride)
		blocksEnd, tableStart, end = start+h.lead+h.usable(arenaSize), start+arenaSize, start+arenaSize
	case highWater:
		tableStart = h.tableStart()
	}
	for _, next := range [...]struct {
		kind RegionKind
		end  int
	}{
		{Reserved, start + h.lead}, {Blocks, blocksEnd}, {Untouched, blocksEnd + h.untouched()},
		{Reserved, tableStart}, {Entries, tableStart + h.Entries()*entrySize}, {Reserved, end},
	} {
		if addr < next.end {
			return Region{next.kind, start, next.end - start}
		}
		start = next.end
	}
	return Region{Unmapped, end, arenaStride - arenaSize}
}

func (h *Heap) contains(addr int) bool {
	start, end := h.Extent()
	return start <= addr && addr < end && (h.growth != addArena || addr%arenaStride < arenaSize)
}
