package index

import (
	"cmp"
	"slices"
)

// A Pack holds items compactly, outside any tree.
type Pack []record

// PackedSize is the bytes that an item takes in a Pack.
const PackedSize = 24

// Pack copies the tree's items, in key order.
func (t *Tree) Pack() Pack {
	return t.root.pack(make(Pack, 0, t.Total().Items))
}

func (n *node) pack(p Pack) Pack {
	if n == nil {
		return p
	}
	for _, c := range n.children {
		p = c.pack(p)
	}
	return append(p, n.records...)
}

// At returns item i.
func (p Pack) At(i int) Item { return p[i].item() }

// Free copies the free items, sorted by a key.
func (p Pack) Free(key func(Item) uint64) Pack {
	count := 0
	for i := range p {
		count += int(bit(p[i].owner == 0))
	}
	free := make(Pack, 0, count)
	for i := range p {
		if p[i].owner == 0 {
			free = append(free, p[i])
		}
	}
	slices.SortFunc(free, func(a, b record) int { return cmp.Compare(key(a.item()), key(b.item())) })
	return free
}

// Clear empties the tree.
func (t *Tree) Clear() {
	t.spare.strip(t.root.node)
	*t = Tree{spare: t.spare}
}

// Load replaces the tree's items with a pack's, which must be in key order. It
// leaves room in each node.
func (t *Tree) Load(p Pack, key func(Item) uint64) {
	const filled = fanout * 3 / 4
	t.Clear()
	t.count = len(p)
	var level []child
	for run := range slices.Chunk(p, filled) {
		leaf := t.spare.take()
		leaf.records = append(leaf.records, run...)
		for i := range run {
			leaf.keys[i] = key(run[i].item())
		}
		level = append(level, leaf.asChild())
	}
	for len(level) > 1 {
		var above []child
		for run := range slices.Chunk(level, filled) {
			branch := newBranch()
			branch.children = append(branch.children, run...)
			for i := range run {
				branch.keys[i] = run[i].keys[0]
			}
			above = append(above, branch.asChild())
		}
		level = above
		t.height++
	}
	if len(level) == 1 {
		t.root = level[0]
		t.root.widenLeft()
	}
}

// A leafPool holds leaves that are no longer wanted. Using them again keeps the
// garbage collector out of a run or a seek.
type leafPool []*node

func (s *leafPool) strip(n *node) {
	if n == nil {
		return
	}
	if n.isLeaf() {
		*s = append(*s, n)
	}
	for _, c := range n.children {
		s.strip(c.node)
	}
}

func (s *leafPool) take() *node {
	last := len(*s) - 1
	if last < 0 {
		return newLeaf()
	}
	leaf := (*s)[last]
	*s = (*s)[:last]
	leaf.records = leaf.records[:0]
	leaf.cutKeys(0)
	return leaf
}
