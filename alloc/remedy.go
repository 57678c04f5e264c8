package alloc

import "slices"

// A Remedy is a run of blocks that would make one hole large enough.
type Remedy struct {
	Addr, Size int     // the hole that there would be
	Blocks     []Block // the live blocks to free; none if merging alone would do
}

// Remedy finds the cheapest way to make a hole of need bytes: the fewest
// requested bytes to free, then the fewest blocks, then the largest hole. The block allocated by the
// call keep, which realloc is still using, is not offered. It looks at every
// block, so it is for explaining a fault, not for every call.
func (h *Heap) Remedy(need, keep int) (Remedy, bool) {
	var run []Block // ends at the current block, with no more used blocks than it needs
	var best Remedy
	var bestCost, now cost
	for b := range h.Blocks(0) {
		if len(run) > 0 && !h.extends(run[len(run)-1], b, need) {
			run, now = run[:0], cost{}
		}
		if b.Used() && b.Call == keep {
			continue
		}
		run = append(run, b)
		now.add(b, +1)
		for i := slices.IndexFunc(run, Block.Used); i >= 0 && b.End()-run[i].End() >= need; i = slices.IndexFunc(run, Block.Used) {
			now.add(run[i], -1)
			run = run[i+1:]
		}
		size := b.End() - run[0].Addr
		if size >= need && (best.Size == 0 || now.less(bestCost) || now == bestCost && size > best.Size) {
			best, bestCost = Remedy{Addr: run[0].Addr, Size: size}, now
		}
	}
	for b := range h.Blocks(best.Addr) {
		if b.Addr >= best.Addr+best.Size {
			break
		}
		if b.Used() {
			best.Blocks = append(best.Blocks, b)
		}
	}
	return best, best.Size > 0
}

// extends reports whether b would be sure to merge with the block before it.
func (h *Heap) extends(before, b Block, need int) bool {
	switch {
	case before.End() != b.Addr || h.config.Coalesce == Never:
		return false
	case h.merge == byBuddy:
		return b.Addr%need != 0
	}
	return h.merge != byListOrder || h.config.Order == AddressOrder
}

type cost struct{ bytes, blocks int }

func (c *cost) add(b Block, sign int) {
	if b.Used() {
		c.bytes += sign * b.Requested()
		c.blocks += sign
	}
}

func (c cost) less(o cost) bool {
	return c.bytes < o.bytes || c.bytes == o.bytes && c.blocks < o.blocks
}
