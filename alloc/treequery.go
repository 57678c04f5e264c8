package alloc

import "math/bits"

// find returns the index of the last key that is at most key, or -1. The keys
// of a heap are hard to predict, so the search is written without branches.
func (n *node) find(key uint64) int {
	keys := n.keys
	if len(keys) == 0 {
		return -1
	}
	low := 0
	for size := len(keys); size > 1; {
		half := size / 2
		_, below := bits.Sub64(key, keys[low+half], 0)
		low += half & (int(below) - 1)
		size -= half
	}
	_, below := bits.Sub64(key, keys[low], 0)
	return low - int(below)
}

// leafFor descends to the leaf where a key belongs.
func (t *tree) leafFor(key uint64) (leaf *node, i int) {
	n := t.root
	if n == nil {
		return &node{}, -1
	}
	for !n.isLeaf() {
		n = n.children[max(n.find(key), 0)].node
	}
	return n, n.find(key)
}

// floor returns the last block whose key is at most key.
func (t *tree) floor(key uint64) Block {
	if leaf, i := t.leafFor(key); i >= 0 {
		return leaf.records[i].block()
	}
	return Block{}
}

// ceil returns the first block whose key is at least key.
func (t *tree) ceil(key uint64) Block { return t.firstFit(key, 0) }

// around returns the blocks just before and just after a key.
func (t *tree) around(key uint64) (before, after Block) {
	leaf, i := t.leafFor(key)
	if i+1 < len(leaf.keys) {
		after = leaf.records[i+1].block()
	} else {
		after = t.ceil(key + 1)
	}
	if i >= 0 && leaf.keys[i] == key {
		i--
	}
	if i >= 0 {
		before = leaf.records[i].block()
	} else if key > 0 {
		before = t.floor(key - 1)
	}
	return before, after
}

// firstFit returns the first hole of at least need bytes at or after a key.
// With need 0, any block will do.
func (t *tree) firstFit(key uint64, need int) (found Block) {
	t.scan(key, need, func(b Block) bool {
		found = b
		return false
	})
	return found
}

// scan yields every block that firstFit would accept, in order.
func (t *tree) scan(key uint64, need int, yield func(Block) bool) {
	if t.root != nil {
		t.root.scan(key, uint32(need), yield)
	}
}

func (n *node) scan(key uint64, need uint32, yield func(Block) bool) bool {
	from := max(n.find(key), 0)
	for i := from; i < len(n.records); i++ {
		if n.records[i].hole() >= need && n.keys[i] >= key && !yield(n.records[i].block()) {
			return false
		}
	}
	for i := from; i < len(n.children); i++ {
		if c := &n.children[i]; c.summary.largest >= need && !c.scan(key, need, yield) {
			return false
		}
	}
	return true
}

// rank counts the blocks whose keys are below key.
func (t *tree) rank(key uint64) (count int) {
	if key == 0 || t.root == nil {
		return 0
	}
	n := t.root
	for !n.isLeaf() {
		i := max(n.find(key-1), 0)
		for j := range i {
			count += int(n.children[j].blocks)
		}
		n = n.children[i].node
	}
	return count + n.find(key-1) + 1
}

// below totals the blocks whose keys are below key.
func (t *tree) below(key uint64) (s summary) {
	if key == 0 || t.root == nil {
		return s
	}
	n := t.root
	for !n.isLeaf() {
		i := max(n.find(key-1), 0)
		s.add(n.sum(i))
		n = n.children[i].node
	}
	s.add(n.sum(n.find(key-1) + 1))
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
	if rank < 0 || rank >= int(count(t.total)) {
		return Block{}
	}
	n, left := t.root, uint32(rank)
	for !n.isLeaf() {
		i := 0
		for ; left >= count(n.children[i].summary); i++ {
			left -= count(n.children[i].summary)
		}
		n = n.children[i].node
	}
	i := 0
	for ; left >= count(n.records[i].summary()); i++ {
		left -= count(n.records[i].summary())
	}
	return n.records[i].block()
}
