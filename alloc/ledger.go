package alloc

// The ledger is the truth about the heap: every block, keyed by its address.
type ledger struct {
	tree
	requested int     // bytes asked for by the live blocks
	classes   [32]int // holes in each size class
}

// put records a block, and reports whether none began at its address before.
func (l *ledger) put(b Block) (isNew bool) {
	old := l.tree.put(uint64(b.Addr), b)
	l.count(old, -1)
	l.count(b, +1)
	return !old.Exists()
}

func (l *ledger) remove(b Block) { l.count(l.tree.remove(uint64(b.Addr)), -1) }

func (l *ledger) count(b Block, sign int) {
	l.requested += sign * b.Requested()
	if b.Free() {
		l.classes[b.Class()] += sign
	}
}

// at returns the block that covers an address, if one does.
func (l *ledger) at(addr int) Block {
	if addr < 0 {
		return Block{}
	}
	if b := l.floor(uint64(addr)); addr < b.End() {
		return b
	}
	return Block{}
}

// around returns the blocks on each side of b, even across a gap.
func (l *ledger) around(b Block) (before, after Block) { return l.tree.around(uint64(b.Addr)) }

func (l *ledger) before(b Block) Block {
	before, _ := l.around(b)
	return before
}

func (l *ledger) freeBytes() int { return int(l.total().free) }
