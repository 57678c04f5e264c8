package index

// A Summary totals some items.
type Summary struct {
	Items, Bytes         uint32
	FreeItems, FreeBytes uint32
	Largest              uint32 // of the free ones
}

func (s *Summary) count(item Item) {
	isFree := bit(item.Owner == 0)
	room := uint32(item.Size) & -isFree
	s.Items++
	s.Bytes += uint32(item.Size)
	s.FreeItems += isFree
	s.FreeBytes += room
	s.Largest = max(s.Largest, room)
}

func (s *Summary) add(o *Summary) {
	s.Items += o.Items
	s.Bytes += o.Bytes
	s.FreeItems += o.FreeItems
	s.FreeBytes += o.FreeBytes
	s.Largest = max(s.Largest, o.Largest)
}

// exchange updates the summary of a subtree that has lost and gained some items.
func (c *child) exchange(lost, gained *Summary) {
	s := &c.Summary
	s.add(gained)
	s.Items -= lost.Items
	s.Bytes -= lost.Bytes
	s.FreeItems -= lost.FreeItems
	s.FreeBytes -= lost.FreeBytes
	if lost.Largest == s.Largest && lost.Largest > 0 {
		s.Largest = c.largest()
	}
}

func (n *node) largest() (size uint32) {
	for i := range n.records {
		size = max(size, n.records[i].room())
	}
	for i := range n.children {
		size = max(size, n.children[i].Largest)
	}
	return size
}

// sum adds up a node's first few records or children.
func (n *node) sum(count int) Summary {
	s := sumOf(n.records[:min(count, len(n.records))])
	for i := range min(count, len(n.children)) {
		s.add(&n.children[i].Summary)
	}
	return s
}

// sumOf is run for every cell of a busy map. It uses plain variables, which can stay in registers.
func sumOf(records []record) Summary {
	var bytes, freeItems, freeBytes, largest uint32
	for i := range records {
		item := records[i].item()
		isFree := bit(item.Owner == 0)
		room := uint32(item.Size) & -isFree
		bytes += uint32(item.Size)
		freeItems += isFree
		freeBytes += room
		largest = max(largest, room)
	}
	return Summary{Items: uint32(len(records)), Bytes: bytes, FreeItems: freeItems, FreeBytes: freeBytes, Largest: largest}
}

// Total sums up the whole tree. The result is valid until the tree changes.
func (t *Tree) Total() *Summary {
	t.flush()
	return &t.root.Summary
}

// Rank counts the items whose keys are below key.
func (t *Tree) Rank(key uint64) int {
	if key == 0 {
		return 0
	}
	count := t.locate(key-1) + 1
	if t.passed < 0 {
		t.passed = t.countPassed()
	}
	return t.passed + count
}

// countPassed adds up the children on whichever side of the path has fewer.
func (t *Tree) countPassed() int {
	t.flush()
	var passed uint32
	for _, parent := range t.path[:t.height] {
		children, at := parent.children, max(parent.find(t.low), 0)
		if 2*at <= len(children) {
			passed += countItems(children[:at])
		} else {
			passed += parent.Items - countItems(children[at:])
		}
	}
	return int(passed)
}

func countItems(children []child) (count uint32) {
	for i := range children {
		count += children[i].Items
	}
	return count
}

// Below totals the items whose keys are below key.
func (t *Tree) Below(key uint64) Summary {
	if key == 0 {
		return Summary{}
	}
	count := t.locate(key-1) + 1
	if t.before.Items == 0 {
		for level, parent := range t.path[:t.height] {
			for i := 0; &parent.children[i] != t.path[level+1]; i++ {
				t.before.add(&parent.children[i].Summary)
			}
		}
	}
	s := t.leaf.sum(count)
	s.add(&t.before)
	return s
}
