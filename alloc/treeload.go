package alloc

import "slices"

// load fills an empty tree from records in key order, leaving room in each node.
func (t *tree) load(records []record, key func(Block) uint64, spare *leafStock) {
	const filled = fanout * 3 / 4
	var level []child
	for run := range slices.Chunk(records, filled) {
		leaf := spare.take()
		leaf.records = append(leaf.records, run...)
		for i := range run {
			leaf.keys[i] = key(run[i].block())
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

// A leafStock holds leaves that are no longer wanted. Using them again keeps the
// garbage collector out of a run or a seek.
type leafStock []*node

func (s *leafStock) strip(n *node) {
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

func (s *leafStock) take() *node {
	if len(*s) == 0 {
		return newLeaf()
	}
	leaf := (*s)[len(*s)-1]
	*s, leaf.records = (*s)[:len(*s)-1], leaf.records[:0]
	leaf.cutKeys(0)
	return leaf
}
