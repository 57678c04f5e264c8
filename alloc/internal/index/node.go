package index

import "slices"

// A node is a leaf with records, or a branch with children.
type node struct {
	records  []record
	children []child
	keys     [fanout]uint64 // each record's key, or each child's first key; unused entries are noKey
}

type child struct {
	*node
	Summary
}

// A record is an Item packed small, so that more of a large tree stays in cache.
type record struct {
	addr        int
	size, owner uint32
	note        uint64
}

func (r *record) set(item Item) {
	r.addr = item.Addr
	r.size = uint32(item.Size)
	r.owner = uint32(item.Owner)
	r.note = item.Note
}

func (r *record) item() Item { return Item{r.addr, int(r.size), int(r.owner), r.note} }

// room is the record's size if it is free, and otherwise 0.
func (r *record) room() uint32 { return r.size & -bit(r.owner == 0) }

// bit turns a condition into arithmetic. What a tree holds is too random for the
// processor to predict a branch on it.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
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

// find returns the index of the last key that is at most key, or -1. It picks a
// quarter of the keys and counts within that, with loads that don't wait for each
// other as those of a binary search would.
func (n *node) find(key uint64) int {
	first := 8 * (bit(n.keys[8] <= key) + bit(n.keys[16] <= key) + bit(n.keys[24] <= key))
	k := (*[8]uint64)(n.keys[first:])
	return int(first+bit(k[0] <= key)+bit(k[1] <= key)+bit(k[2] <= key)+bit(k[3] <= key)+
		bit(k[4] <= key)+bit(k[5] <= key)+bit(k[6] <= key)+bit(k[7] <= key)) - 1
}

// narrow turns the range of a branch's keys into that of child i. A first child
// has no lower bound of its own.
func (n *node) narrow(i int, low, high uint64) (uint64, uint64) {
	return max(low, n.keys[i]&-uint64(min(i, 1))), min(high, n.keys[i+1])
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

// rebalanceChild splits child i if it is full, and drops it if it is empty or thin.
func (n *node) rebalanceChild(i int, spare *leafPool) {
	switch size := n.children[i].len(); {
	case size == fanout:
		n.splitChild(i, spare)
	case size == 0:
		n.dropChild(i, spare)
	case size <= minFill && i > 0 && size+n.children[i-1].len() < fanout-minFill:
		n.mergeLeft(i)
		n.dropChild(i, spare)
	}
}

func (n *node) splitChild(i int, spare *leafPool) {
	c := &n.children[i]
	var upper *node
	if c.isLeaf() {
		upper = spare.take()
	} else {
		upper = newBranch()
	}
	upper.takeFrom(c.node, fanout/2)
	*c = c.asChild()
	n.insertKey(i+1, upper.keys[0])
	n.children = slices.Insert(n.children, i+1, upper.asChild())
}

// mergeLeft empties child i into the one before it.
func (n *node) mergeLeft(i int) {
	c := &n.children[i]
	if !c.isLeaf() {
		c.keys[0] = n.keys[i] // its first child is about to stop being a first child
	}
	n.children[i-1].takeFrom(c.node, 0)
	n.children[i-1].add(&c.Summary)
}

func (n *node) dropChild(i int, spare *leafPool) {
	spare.strip(n.children[i].node)
	n.deleteKey(i)
	n.children = slices.Delete(n.children, i, i+1)
	if len(n.children) > 0 {
		n.widenLeft()
	}
}

// widenLeft lets the leftmost branches under n begin at key 0. A first child takes
// every key that comes its way, and this keeps its keys in order.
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
		n.records = append(n.records, from.records[i:]...)
		from.records = from.records[:i]
		return
	}
	n.children = append(n.children, from.children[i:]...)
	from.children = slices.Delete(from.children, i, len(from.children))
}
