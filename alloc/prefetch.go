package alloc

// Prefetch hints that the blocks at some payload addresses will soon be freed. It
// changes no result.
//
// In a large heap a free is a chain of cache misses: the ledger's leaf, the
// header, each neighbour's leaf in the list. Taking one link of the chain for many
// blocks at a time lets the processor wait for them all at once.
func (h *Heap) Prefetch(addrs []int) {
	const batch, fitsInCache = 32, 1 << 15
	if h.ledger.total().blocks < fitsInCache {
		return
	}
	var blockKeys [batch]uint64
	var holeKeys, sizeKeys [2 * batch]uint64
	blocks, holes, sizes := blockKeys[:0], holeKeys[:0], sizeKeys[:0]
	for _, addr := range addrs[:min(len(addrs), batch)] {
		blocks = append(blocks, uint64(addr-h.header))
	}
	var touched [3 * 3 * batch]int
	lines := touched[:0]
	h.ledger.prefetch(blocks, func(r *record) {
		lines = append(lines, int(r.addr))
		if r.call == 0 && len(holes) < cap(holes) {
			holes, sizes = append(holes, r.note), append(sizes, h.sizeKey(r.block()))
		}
	})
	if h.search != everyBlock {
		h.list.prefetch(holes, func(r *record) { lines = append(lines, int(r.addr)) })
	}
	if h.keepsSizeIndex() {
		h.bySize.prefetch(sizes, func(*record) {})
	}
	h.memory.prefetch(lines)
}

// prefetch visits the records at and beside up to 64 keys, one step for all of
// them before the next.
func (t *tree) prefetch(keys []uint64, visit func(*record)) {
	var leaves [64]*node
	var found [64]int
	for k, key := range keys {
		leaves[k] = t.root.node
		for range t.height {
			leaves[k] = leaves[k].children[max(leaves[k].find(key), 0)].node
		}
	}
	for k, key := range keys {
		found[k] = leaves[k].find(key)
	}
	for k := range keys {
		for i := max(found[k]-1, 0); i < min(found[k]+2, len(leaves[k].records)); i++ {
			t.touched += leaves[k].records[i].size
		}
	}
	for k := range keys {
		for i := max(found[k]-1, 0); i < min(found[k]+2, len(leaves[k].records)); i++ {
			visit(&leaves[k].records[i])
		}
	}
}

func (m *memory) prefetch(addrs []int) {
	for _, addr := range addrs {
		if l, _ := m.peek(addr); l != nil {
			m.touched += l[0]
		}
	}
}
