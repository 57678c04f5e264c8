package index

// MaxPrefetch is how many keys Prefetch takes.
const MaxPrefetch = 64

// Prefetch visits the items at and beside some keys, to bring them into the cache.
// It takes one step for all of the keys before the next, so that the processor
// waits for their cache misses all at once.
func (t *Tree) Prefetch(keys []uint64, visit func(Item)) {
	if t.root.node == nil {
		return
	}
	var leaves [MaxPrefetch]*node
	var near [MaxPrefetch][]record
	for k, key := range keys {
		leaves[k] = t.root.node
		for range t.height {
			leaves[k] = leaves[k].children[max(leaves[k].find(key), 0)].node
		}
	}
	for k, key := range keys {
		i, records := leaves[k].find(key), leaves[k].records
		near[k] = records[max(i-1, 0):min(i+2, len(records))]
	}
	for _, records := range near[:len(keys)] {
		for i := range records {
			t.touched += records[i].size
		}
	}
	for _, records := range near[:len(keys)] {
		for i := range records {
			visit(records[i].item())
		}
	}
}
