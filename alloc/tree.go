package alloc

import (
	"math"
	"slices"
)

// A tree keeps blocks in key order. It is a B+ tree whose branches know each
// subtree's block count and largest hole, so that "the first hole of 600 B" and
// "how many blocks come before it" take a few steps in a heap of any size.
// It is only an index: no design depends on how it works.
//
// A call's reads and writes are nearly all to one leaf. So the tree keeps a finger
// on the last leaf used, and tells the branches above about its changes only when
// the finger moves or a summary is needed.
type tree struct {
	root   child
	height int // levels of branches
	spare  leafStock

	leaf         *node
	low, high    uint64     // the keys that belong in the leaf
	path         [16]*child // from the root down to the leaf
	gained, lost summary    // not yet added to the path's summaries
	before       summary    // of the leaves before this one, once below has needed it
	touched      uint32     // keeps prefetch's loads from being optimised away
}

const (
	fanout = 32
	noKey  = math.MaxUint64
)

// A node is a leaf with records, or a branch with children.
type node struct {
	records  []record
	children []child
	keys     [fanout]uint64 // of each record, or where each child's begin; then noKey
}

type child struct {
	*node
	summary
}

func (n *node) isLeaf() bool   { return n.children == nil }
func (n *node) len() int       { return len(n.records) + len(n.children) }
func (n *node) asChild() child { return child{n, n.sum(n.len())} }

// newLeaf makes a node and its records in one allocation, side by side.
func newLeaf() *node {
	leaf := new(struct {
		node
		array [fanout]record
	})
	leaf.records = leaf.array[:0]
	leaf.cutKeys(0)
	return &leaf.node
}

func newBranch() *node {
	n := &node{children: make([]child, 0, fanout)}
	n.cutKeys(0)
	return n
}

func (n *node) newSibling(spare *leafStock) *node {
	if n.isLeaf() {
		return spare.take()
	}
	return newBranch()
}

func (n *node) cutKeys(from int) {
	for i := from; i < fanout; i++ {
		n.keys[i] = noKey
	}
}

func (n *node) insertKey(i int, key uint64) {
	copy(n.keys[i+1:n.len()+1], n.keys[i:])
	n.keys[i] = key
}

func (n *node) deleteKey(i int) {
	copy(n.keys[i:], n.keys[i+1:n.len()])
	n.keys[n.len()-1] = noKey
}

// locate puts the finger on the leaf where a key belongs, and returns the index
// there of the last key that is at most key, or -1.
func (t *tree) locate(key uint64) int {
	if key < t.low || key >= t.high {
		t.descend(key)
	}
	return t.leaf.find(key)
}

func (t *tree) descend(key uint64) {
	t.flush()
	if t.root.node == nil {
		t.root.node = newLeaf()
	}
	c, low, high := &t.root, uint64(0), uint64(noKey)
	t.path[0] = c
	for level := range t.height {
		i := max(c.find(key), 0)
		low, high = max(low, c.keys[i]&-uint64(min(i, 1))), min(high, c.keys[i+1]) // a first child has no lower bound of its own
		c = &c.children[i]
		t.path[level+1] = c
	}
	t.leaf, t.low, t.high, t.before = c.node, low, high, summary{}
}

// flush brings the summaries up to date.
func (t *tree) flush() {
	if t.gained.blocks == 0 && t.lost.blocks == 0 {
		return
	}
	for i := t.height; i >= 0; i-- {
		t.path[i].exchange(&t.lost, &t.gained)
	}
	t.gained, t.lost = summary{}, summary{}
}

// total sums up the whole tree.
func (t *tree) total() *summary {
	t.flush()
	return &t.root.summary
}

// put stores a block and returns the one that had its key.
func (t *tree) put(key uint64, b Block) (old Block) {
	i := t.locate(key)
	leaf := t.leaf
	t.gained.count(b)
	if i >= 0 && leaf.keys[i] == key {
		old = leaf.records[i].block()
		leaf.records[i].set(b)
		t.lost.count(old)
		return old
	}
	leaf.insertKey(i+1, key)
	leaf.records = leaf.records[:len(leaf.records)+1]
	copy(leaf.records[i+2:], leaf.records[i+1:])
	if leaf.records[i+1].set(b); len(leaf.records) == fanout {
		t.rebalance(key)
	}
	return Block{}
}

// remove deletes the block with a key, if there is one, and returns it.
func (t *tree) remove(key uint64) (old Block) {
	i := t.locate(key)
	leaf := t.leaf
	if i < 0 || leaf.keys[i] != key {
		return Block{}
	}
	old = leaf.records[i].block()
	t.lost.count(old)
	leaf.deleteKey(i)
	leaf.records = append(leaf.records[:i], leaf.records[i+1:]...)
	if left := len(leaf.records); (left == 0 || left == thin) && leaf != t.root.node {
		t.rebalance(key)
	}
	return old
}

// A node this thin is poured into its neighbour, if that has room to spare.
const thin = fanout / 4

// rebalance mends the nodes on the way to a key, and lifts the finger.
func (t *tree) rebalance(key uint64) {
	t.flush()
	for _, parent := range slices.Backward(t.path[:t.height]) {
		parent.mend(max(parent.find(key), 0), &t.spare)
	}
	if t.root.len() == fanout {
		old := t.root
		t.root.node = newBranch()
		t.root.keys[0], t.root.children = 0, append(t.root.children, old)
		t.root.mend(0, &t.spare)
		t.height++
	}
	for len(t.root.children) == 1 {
		t.root = t.root.children[0]
		t.height--
	}
	t.low, t.high = 0, 0
}

// mend splits child i if it is full, and drops it if it is empty or thin.
func (n *node) mend(i int, spare *leafStock) {
	c := &n.children[i]
	switch size := c.len(); {
	case size == fanout:
		upper := c.newSibling(spare)
		upper.takeFrom(c.node, fanout/2)
		*c = c.asChild()
		n.insertKey(i+1, upper.keys[0])
		n.children = slices.Insert(n.children, i+1, upper.asChild())
	case size == 0 || size <= thin && i > 0 && size+n.children[i-1].len() < fanout-thin:
		if size > 0 {
			if !c.isLeaf() {
				c.keys[0] = n.keys[i] // it is about to stop being a first child
			}
			n.children[i-1].takeFrom(c.node, 0)
			n.children[i-1].add(&c.summary)
		}
		spare.strip(c.node)
		n.deleteKey(i)
		// A first child takes every key that comes its way, so that keys stay in order.
		if n.children = slices.Delete(n.children, i, i+1); len(n.children) > 0 {
			n.widenLeft()
		}
	}
}

// widenLeft lets the leftmost branches under n begin at key 0.
func (n *node) widenLeft() {
	for ; !n.isLeaf(); n = n.children[0].node {
		n.keys[0] = 0
	}
}

// takeFrom moves another node's entries, from index i on, to the end of n.
func (n *node) takeFrom(from *node, i int) {
	copy(n.keys[n.len():], from.keys[i:from.len()])
	from.cutKeys(i)
	if n.isLeaf() {
		n.records, from.records = append(n.records, from.records[i:]...), from.records[:i]
	} else {
		n.children, from.children = append(n.children, from.children[i:]...), slices.Delete(from.children, i, len(from.children))
	}
}
