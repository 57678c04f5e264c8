// Package index keeps sized items in key order, and answers "the first free item
// of 600 B" and "how many items come before it" in a few steps however many there
// are. It knows keys and sizes, and nothing of allocators.
//
// A [Tree] is a B+ tree. The items are in its leaves, and each branch holds a
// [Summary] of every child: how many items are under it, and the largest free one.
// So a search for 600 B steps over whole subtrees whose largest is smaller:
//
//	            branch
//	largest 40 │ largest 16 │ largest 900      <- skip, skip, go in
//	 31 items  │  20 items  │  25 items        <- 51 items passed
//
// A call to an allocator reads and writes items that lie together. So the tree
// keeps a finger on the last leaf used, and tells the branches above about its
// changes only when the finger moves or a summary is needed.
package index

import (
	"math"
	"slices"
)

// An Item is a stretch of memory. The zero Item means that there is none. The
// sizes in a tree must add up to less than 4 GiB.
type Item struct {
	Addr  int
	Size  int
	Owner int    // 0 if the item is free; at most 32 bits
	Note  uint64 // The caller may keep anything here.
}

// A Tree maps keys to items. The zero Tree is empty. It remembers the leaf that it used last, which is
// called the finger, and even a query moves that. So it is not safe for concurrent use, and it must not be
// copied once it has been used.
type Tree struct {
	root   child
	height int // levels of branches
	count  int // of items
	spare  leafPool

	leaf         *node      // the finger
	slot         uint       // the entry there that was used last
	low, high    uint64     // the keys that belong in that leaf
	path         [16]*child // from the root down to it
	gained, lost Summary    // not yet added to the path's summaries
	before       Summary    // the total of the leaves before it, once Below has needed that
	passed       int        // how many items those leaves have; -1 until Rank has needed it
	touched      uint32     // keeps Prefetch's loads from being optimised away
}

const (
	fanout  = 32
	minFill = fanout / 4 // A node this small is merged into a neighbour that has room.
	noKey   = math.MaxUint64
)

// locate puts the finger on the leaf where a key belongs, and returns the index
// there of the last key that is at most key, or -1.
func (t *Tree) locate(key uint64) int {
	if key < t.low || key >= t.high {
		t.descend(key)
	} else if keys, i := &t.leaf.keys, t.slot%fanout; keys[i] <= key && key < keys[(i+1)%fanout] {
		return int(i)
	}
	i := t.leaf.find(key)
	t.slot = uint(i)
	return i
}

func (t *Tree) descend(key uint64) {
	t.flush()
	if t.root.node == nil {
		t.root.node = t.spare.take()
	}
	c, low, high := &t.root, uint64(0), uint64(noKey)
	t.path[0] = c
	for level := range t.height {
		i := max(c.find(key), 0)
		low, high = c.narrow(i, low, high)
		c = &c.children[i]
		t.path[level+1] = c
	}
	t.leaf, t.low, t.high = c.node, low, high
	t.before, t.passed = Summary{}, -1
}

// flush brings the summaries up to date.
func (t *Tree) flush() {
	if t.gained.Items|t.lost.Items != 0 {
		t.propagate()
	}
}

func (t *Tree) propagate() {
	for i := t.height; i >= 0; i-- {
		t.path[i].exchange(&t.lost, &t.gained)
	}
	t.gained, t.lost = Summary{}, Summary{}
}

// Len is the number of items.
func (t *Tree) Len() int { return t.count }

// Put stores an item, and returns the one that had its key.
func (t *Tree) Put(key uint64, item Item) (old Item) {
	i := t.locate(key)
	leaf := t.leaf
	t.gained.count(item)
	if i >= 0 && leaf.keys[i] == key {
		old = leaf.records[i].item()
		leaf.records[i].set(item)
		t.lost.count(old)
		return old
	}
	t.count++
	leaf.insertKey(i+1, key)
	leaf.records = leaf.records[:len(leaf.records)+1]
	copy(leaf.records[i+2:], leaf.records[i+1:])
	leaf.records[i+1].set(item)
	if len(leaf.records) == fanout {
		t.rebalance(key)
	}
	return Item{}
}

// Remove deletes the item with a key, if there is one, and returns it.
func (t *Tree) Remove(key uint64) (old Item) {
	i := t.locate(key)
	leaf := t.leaf
	if i < 0 || leaf.keys[i] != key {
		return Item{}
	}
	old = leaf.records[i].item()
	t.lost.count(old)
	t.count--
	t.slot--
	leaf.deleteKey(i)
	leaf.records = append(leaf.records[:i], leaf.records[i+1:]...)
	if left := len(leaf.records); (left == 0 || left == minFill) && leaf != t.root.node {
		t.rebalance(key)
	}
	return old
}

// rebalance splits or merges the nodes on the way to a key as needed, and forgets the finger.
func (t *Tree) rebalance(key uint64) {
	t.flush()
	for _, parent := range slices.Backward(t.path[:t.height]) {
		parent.rebalanceChild(max(parent.find(key), 0), &t.spare)
	}
	if t.root.len() == fanout {
		old := t.root
		t.root.node = newBranch()
		t.root.keys[0] = 0
		t.root.children = append(t.root.children, old)
		t.root.rebalanceChild(0, &t.spare)
		t.height++
	}
	for len(t.root.children) == 1 {
		t.root = t.root.children[0]
		t.height--
	}
	t.low, t.high = 0, 0
}
