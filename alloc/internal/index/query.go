package index

// Floor returns the last item whose key is at most key.
func (t *Tree) Floor(key uint64) Item {
	i := t.locate(key)
	for i < 0 && t.low > 0 {
		i = t.locate(t.low - 1)
	}
	if i < 0 {
		return Item{}
	}
	return t.leaf.records[i].item()
}

// Ceil returns the first item whose key is at least key.
func (t *Tree) Ceil(key uint64) Item {
	i := t.locate(key)
	if i < 0 || t.leaf.keys[i] != key {
		i++
	}
	switch {
	case i < len(t.leaf.records):
		return t.leaf.records[i].item()
	case t.high == noKey:
		return Item{}
	}
	return t.Ceil(t.high)
}

// Around returns the items just before and just after a key.
func (t *Tree) Around(key uint64) (before, after Item) {
	i := t.locate(key)
	leaf, last := t.leaf, i
	if i >= 0 && leaf.keys[i] == key {
		last--
	}
	if last >= 0 {
		before = leaf.records[last].item()
	} else if t.low > 0 {
		before = t.Floor(t.low - 1)
	}
	if i+1 < len(leaf.records) {
		return before, leaf.records[i+1].item()
	}
	return before, t.Ceil(key + 1)
}

// FirstFit returns the first free item of at least need bytes at or after a key. The
// need must be at least 1.
func (t *Tree) FirstFit(key uint64, need int) Item {
	if t.low <= key && key < t.high { // it is often just ahead of the finger
		for i := max(t.locate(key), 0); i < len(t.leaf.records); i++ {
			if r := &t.leaf.records[i]; int(r.room()) >= need && t.leaf.keys[i] >= key {
				return r.item()
			}
		}
		key = t.high
	}
	if need > int(t.Total().Largest) {
		return Item{}
	}
	if r := t.root.firstFit(key, uint32(need)); r != nil {
		return r.item()
	}
	return Item{}
}

func (n *node) firstFit(key uint64, need uint32) *record {
	from := 0
	if key > n.keys[0] {
		from = n.find(key)
	}
	for i, records := from, n.records; i < len(records); i++ {
		if records[i].room() >= need && n.keys[i] >= key {
			return &records[i]
		}
	}
	for i, children := from, n.children; i < len(children); i++ {
		if children[i].Largest < need {
			continue
		}
		if r := children[i].firstFit(key, need); r != nil {
			return r
		}
	}
	return nil
}

// Scan yields every item that FirstFit would accept, in order. With need 0 it
// yields those that are not free too.
func (t *Tree) Scan(key uint64, need int, yield func(Item) bool) {
	if total := t.Total(); total.Items > 0 && need <= int(total.Largest) {
		t.root.scan(key, uint32(need), yield)
	}
}

func (n *node) scan(key uint64, need uint32, yield func(Item) bool) bool {
	from := 0
	if key > n.keys[0] {
		from = n.find(key)
	}
	for i, records := from, n.records; i < len(records); i++ {
		if records[i].room() >= need && n.keys[i] >= key && !yield(records[i].item()) {
			return false
		}
	}
	for i, children := from, n.children; i < len(children); i++ {
		if children[i].Largest >= need && !children[i].scan(key, need, yield) {
			return false
		}
	}
	return true
}

// Nth returns the item of a rank, or none if there are not that many.
func (t *Tree) Nth(rank int) Item {
	return t.selectBy(rank, func(s Summary) uint32 { return s.Items })
}

// NthFree is Nth with only the free items counted.
func (t *Tree) NthFree(rank int) Item {
	return t.selectBy(rank, func(s Summary) uint32 { return s.FreeItems })
}

func (t *Tree) selectBy(rank int, count func(Summary) uint32) Item {
	if rank < 0 || rank >= int(count(*t.Total())) {
		return Item{}
	}
	n, left := t.root.node, uint32(rank)
	for !n.isLeaf() {
		i := 0
		for ; left >= count(n.children[i].Summary); i++ {
			left -= count(n.children[i].Summary)
		}
		n = n.children[i].node
	}
	var passed Summary
	for i := 0; ; i++ {
		passed.count(n.records[i].item())
		if count(passed) > left {
			return n.records[i].item()
		}
	}
}
