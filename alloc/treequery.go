package alloc

// find returns the index of the last key that is at most key, or -1. It picks a
// quarter of the keys and counts within that, with loads that don't wait for each
// other as those of a binary search would.
func (n *node) find(key uint64) int {
	first := 8 * (bit(n.keys[8] <= key) + bit(n.keys[16] <= key) + bit(n.keys[24] <= key))
	k := (*[8]uint64)(n.keys[first:])
	return int(first+bit(k[0] <= key)+bit(k[1] <= key)+bit(k[2] <= key)+bit(k[3] <= key)+
		bit(k[4] <= key)+bit(k[5] <= key)+bit(k[6] <= key)+bit(k[7] <= key)) - 1
}

// floor returns the last block whose key is at most key.
func (t *tree) floor(key uint64) Block {
	i := t.locate(key)
	for i < 0 && t.low > 0 {
		i = t.locate(t.low - 1)
	}
	if i < 0 {
		return Block{}
	}
	return t.leaf.records[i].block()
}

// ceil returns the first block whose key is at least key.
func (t *tree) ceil(key uint64) Block {
	i := t.locate(key)
	if i < 0 || t.leaf.keys[i] != key {
		i++
	}
	switch {
	case i < len(t.leaf.records):
		return t.leaf.records[i].block()
	case t.high == noKey:
		return Block{}
	}
	return t.ceil(t.high)
}

// around returns the blocks just before and just after a key.
func (t *tree) around(key uint64) (before, after Block) {
	i := t.locate(key)
	leaf, last := t.leaf, i
	if i >= 0 && leaf.keys[i] == key {
		last--
	}
	if last >= 0 {
		before = leaf.records[last].block()
	} else if t.low > 0 {
		before = t.floor(t.low - 1)
	}
	if i+1 < len(leaf.records) {
		return before, leaf.records[i+1].block()
	}
	return before, t.ceil(key + 1)
}

// firstFit returns the first hole of at least need bytes at or after a key.
func (t *tree) firstFit(key uint64, need int) (found Block) {
	t.scan(key, need, func(b Block) bool {
		found = b
		return false
	})
	return found
}

// scan yields every hole that firstFit would accept, in order. With need 0 it
// yields used blocks too.
func (t *tree) scan(key uint64, need int, yield func(Block) bool) {
	if t.total().blocks > 0 {
		t.root.scan(key, uint32(need), yield)
	}
}

func (n *node) scan(key uint64, need uint32, yield func(Block) bool) bool {
	from := 0
	if key > n.keys[0] {
		from = n.find(key)
	}
	for i, records := from, n.records; i < len(records); i++ {
		if records[i].hole() >= need && n.keys[i] >= key && !yield(records[i].block()) {
			return false
		}
	}
	for i, children := from, n.children; i < len(children); i++ {
		if children[i].largest >= need && !children[i].scan(key, need, yield) {
			return false
		}
	}
	return true
}

// rank counts the blocks whose keys are below key.
func (t *tree) rank(key uint64) int {
	if key == 0 {
		return 0
	}
	count := t.locate(key-1) + 1
	for level, parent := range t.path[:t.height] {
		for i, children, next := 0, parent.children, t.path[level+1]; &children[i] != next; i++ {
			count += int(children[i].blocks)
		}
	}
	return count
}

// below totals the blocks whose keys are below key.
func (t *tree) below(key uint64) summary {
	if key == 0 {
		return summary{}
	}
	count := t.locate(key-1) + 1
	if t.before.blocks == 0 {
		for level, parent := range t.path[:t.height] {
			for i := 0; &parent.children[i] != t.path[level+1]; i++ {
				t.before.add(&parent.children[i].summary)
			}
		}
	}
	s := t.leaf.sum(count)
	s.add(&t.before)
	return s
}

// nth returns the block of a rank, or none if there are not that many.
func (t *tree) nth(rank int) Block {
	return t.selectBy(rank, func(s summary) uint32 { return s.blocks })
}

// nthHole is nth with only holes counted.
func (t *tree) nthHole(rank int) Block {
	return t.selectBy(rank, func(s summary) uint32 { return s.holes })
}

func (t *tree) selectBy(rank int, count func(summary) uint32) Block {
	if rank < 0 || rank >= int(count(*t.total())) {
		return Block{}
	}
	n, left := t.root.node, uint32(rank)
	for !n.isLeaf() {
		i := 0
		for ; left >= count(n.children[i].summary); i++ {
			left -= count(n.children[i].summary)
		}
		n = n.children[i].node
	}
	var passed summary
	for i := 0; ; i++ {
		if passed.count(n.records[i].block()); count(passed) > left {
			return n.records[i].block()
		}
	}
}
