package alloc

import "slices"

// A tree keeps blocks in key order. It is a B+ tree whose branches know each
// subtree's block count and largest hole, so that "the first hole of 600 B" and
// "how many blocks come before it" take a few steps in a heap of any size.
// It is only an index: no design depends on how it works.
type tree struct {
	root  *node
	total summary
}

const fanout = 32

// A node is a leaf with records, or a branch with children.
type node struct {
	keys     []uint64 // of each record, or the lowest under each child
	records  []record
	children []child
}

type child struct {
	*node
	summary
}

// A record is a Block packed small, so that more of a large heap stays in cache.
type record struct {
	addr, size, requested, call uint32
	place                       uint64
}

func pack(b Block) record {
	return record{uint32(b.Addr), uint32(b.Size), uint32(b.Requested), uint32(b.Call), b.place}
}

func (r *record) block() Block {
	return Block{int(r.addr), int(r.size), int(r.requested), int(r.call), r.place}
}

// hole is the record's size if it is free, and otherwise 0.
func (r *record) hole() uint32 {
	if r.call != 0 {
		return 0
	}
	return r.size
}

// A summary totals some records.
type summary struct{ blocks, holes, bytes, used, largest uint32 }

func (r *record) summary() summary {
	hole := r.hole()
	return summary{min(r.size, 1), min(hole, 1), r.size, r.size - hole, hole}
}

func (s *summary) add(o summary) {
	s.blocks += o.blocks
	s.holes += o.holes
	s.bytes += o.bytes
	s.used += o.used
	s.largest = max(s.largest, o.largest)
}

// exchange updates the summary of n, in which one record has replaced another.
func (s *summary) exchange(n *node, old, now summary) {
	s.blocks += now.blocks - old.blocks
	s.holes += now.holes - old.holes
	s.bytes += now.bytes - old.bytes
	s.used += now.used - old.used
	if now.largest >= s.largest {
		s.largest = now.largest
	} else if old.largest == s.largest {
		s.largest = n.largest()
	}
}

func (n *node) largest() (size uint32) {
	for i := range n.records {
		size = max(size, n.records[i].hole())
	}
	for i := range n.children {
		size = max(size, n.children[i].summary.largest)
	}
	return size
}

// sum totals the node's first count entries.
func (n *node) sum(count int) (s summary) {
	for i := range count {
		if n.isLeaf() {
			s.add(n.records[i].summary())
		} else {
			s.add(n.children[i].summary)
		}
	}
	return s
}

func (n *node) isLeaf() bool   { return n.children == nil }
func (n *node) asChild() child { return child{n, n.sum(len(n.keys))} }

// newLeaf makes a node and its arrays in one allocation, side by side.
func newLeaf() *node {
	leaf := new(struct {
		node
		keyArray    [fanout + 1]uint64
		recordArray [fanout + 1]record
	})
	leaf.keys, leaf.records = leaf.keyArray[:0], leaf.recordArray[:0]
	return &leaf.node
}

func newBranch(nodes ...*node) *node {
	n := &node{keys: make([]uint64, 0, fanout+1), children: make([]child, 0, fanout+1)}
	for _, under := range nodes {
		n.keys, n.children = append(n.keys, under.keys[0]), append(n.children, under.asChild())
	}
	return n
}

// put stores a block and returns the one that had its key.
func (t *tree) put(key uint64, b Block) Block {
	old := t.set(key, pack(b))
	return old.block()
}

// remove deletes the block with a key and returns it.
func (t *tree) remove(key uint64) Block { return t.put(key, Block{}) }

func (t *tree) set(key uint64, r record) record {
	if t.root == nil {
		t.root = newLeaf()
	}
	old := t.root.set(key, r)
	t.total.exchange(t.root, old.summary(), r.summary())
	if len(t.root.keys) > fanout {
		t.root = newBranch(t.root, t.root.splitOff())
	}
	for len(t.root.children) == 1 {
		t.root = t.root.children[0].node
	}
	return old
}

// set stores a record under n; the empty record deletes.
func (n *node) set(key uint64, r record) (old record) {
	i := n.find(key)
	if n.isLeaf() {
		return n.setInLeaf(i, key, r)
	}
	i = max(i, 0)
	c := &n.children[i]
	old = c.set(key, r)
	c.exchange(c.node, old.summary(), r.summary())
	n.rebalance(i)
	return old
}

func (n *node) setInLeaf(i int, key uint64, r record) (old record) {
	switch found := i >= 0 && n.keys[i] == key; {
	case found && r.size > 0:
		old, n.records[i] = n.records[i], r
	case found:
		old = n.records[i]
		n.keys, n.records = slices.Delete(n.keys, i, i+1), slices.Delete(n.records, i, i+1)
	case r.size > 0:
		n.keys, n.records = slices.Insert(n.keys, i+1, key), slices.Insert(n.records, i+1, r)
	}
	return old
}

// rebalance splits child i if it is over full, and pours it into its left
// neighbour if both are thin.
func (n *node) rebalance(i int) {
	c := &n.children[i]
	switch size := len(c.keys); {
	case size > fanout:
		right := c.splitOff()
		n.keys[i], *c = c.keys[0], c.asChild()
		n.keys, n.children = slices.Insert(n.keys, i+1, right.keys[0]), slices.Insert(n.children, i+1, right.asChild())
	case size == 0 || size < fanout/4 && i > 0 && size+len(n.children[i-1].keys) <= fanout*3/4:
		if size > 0 {
			n.children[i-1].takeFrom(c.node, 0)
			n.children[i-1].add(c.summary)
		}
		n.keys, n.children = slices.Delete(n.keys, i, i+1), slices.Delete(n.children, i, i+1)
	default:
		n.keys[i] = c.keys[0]
	}
}

// splitOff moves the upper half of n to a new node.
func (n *node) splitOff() *node {
	var right *node
	if n.isLeaf() {
		right = newLeaf()
	} else {
		right = newBranch()
	}
	right.takeFrom(n, len(n.keys)/2)
	return right
}

// takeFrom moves another node's entries, from index i on, to the end of n.
func (n *node) takeFrom(from *node, i int) {
	n.keys, from.keys = append(n.keys, from.keys[i:]...), from.keys[:i]
	if n.isLeaf() {
		n.records, from.records = append(n.records, from.records[i:]...), from.records[:i]
	} else {
		n.children, from.children = append(n.children, from.children[i:]...), slices.Delete(from.children, i, len(from.children))
	}
}
