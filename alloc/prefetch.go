package alloc

import "heapscope/alloc/internal/index"

// Prefetch hints that the blocks at some payload addresses will soon be freed. It
// changes no result.
//
// In a large heap a free is a chain of cache misses: the ledger's leaf, the
// header, each neighbour's leaf in the list. Taking one link of the chain for many
// blocks at a time lets the processor wait for them all at once.
func (h *Heap) Prefetch(addrs []int) {
	const batch, fitsInCache = index.MaxPrefetch / 2, 1 << 15
	if h.ledger.len() < fitsInCache {
		return
	}
	var blockKeys [batch]uint64
	var holeKeys, sizeKeys [index.MaxPrefetch]uint64
	blocks, holes, sizes := blockKeys[:0], holeKeys[:0], sizeKeys[:0]
	for _, addr := range addrs[:min(len(addrs), batch)] {
		blocks = append(blocks, uint64(addrKey(addr-h.header)))
	}
	var touched [3 * 3 * batch]int
	lines := touched[:0]
	h.ledger.Prefetch(blocks, func(item index.Item) {
		lines = append(lines, item.Addr)
		if b := toBlock(item); b.Free() && len(holes) < cap(holes) {
			holes = append(holes, uint64(b.place()))
			sizes = append(sizes, uint64(h.sizeKey(b)))
		}
	})
	h.list.Prefetch(holes, func(item index.Item) { lines = append(lines, item.Addr) })
	h.bySize.Prefetch(sizes, func(index.Item) {})
	if h.encoded {
		h.memory.Prefetch(lines)
	}
}
