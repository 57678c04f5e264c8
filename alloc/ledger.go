package alloc

import "heapscope/alloc/internal/index"

// A shelf keeps blocks in the order of their keys. It is an index that speaks of
// blocks, and each of its queries takes a few steps in a heap of any size.
type shelf struct{ index.Tree }

func toItem(b Block) index.Item {
	return index.Item{Addr: b.Addr, Size: b.Size, Owner: b.Call, Note: b.note}
}
func toBlock(i index.Item) Block { return Block{i.Addr, i.Size, i.Owner, i.Note} }

func (s *shelf) put(k key, b Block) (old Block) { return toBlock(s.Put(uint64(k), toItem(b))) }
func (s *shelf) remove(k key) (old Block)       { return toBlock(s.Remove(uint64(k))) }
func (s *shelf) floor(k key) Block              { return toBlock(s.Floor(uint64(k))) }
func (s *shelf) ceil(k key) Block               { return toBlock(s.Ceil(uint64(k))) }
func (s *shelf) firstFit(k key, need int) Block { return toBlock(s.FirstFit(uint64(k), need)) }
func (s *shelf) nth(rank int) Block             { return toBlock(s.Nth(rank)) }
func (s *shelf) nthHole(rank int) Block         { return toBlock(s.NthFree(rank)) }
func (s *shelf) rank(k key) int                 { return s.Rank(uint64(k)) }
func (s *shelf) below(k key) index.Summary      { return s.Below(uint64(k)) }
func (s *shelf) largestHole() int               { return int(s.Total().Largest) }
func (s *shelf) len() int                       { return s.Len() }

func (s *shelf) around(k key) (before, after Block) {
	a, b := s.Around(uint64(k))
	return toBlock(a), toBlock(b)
}

// scan yields the holes of at least need bytes from a key on, or with need 0 every block.
func (s *shelf) scan(k key, need int, yield func(Block) bool) {
	s.Scan(uint64(k), need, func(i index.Item) bool { return yield(toBlock(i)) })
}

// The ledger is the truth about the heap: every block, keyed by its address.
type ledger struct {
	shelf
	tally
}

// A tally is what the index doesn't count.
type tally struct {
	requested int     // bytes asked for by the live blocks
	classes   [32]int // holes in each size class
}

// put records a block, in place of any at the same address.
func (l *ledger) put(b Block) {
	old := l.shelf.put(addrKey(b.Addr), b)
	l.count(old, -1)
	l.count(b, +1)
}

func (l *ledger) remove(b Block) {
	old := l.shelf.remove(addrKey(b.Addr))
	l.count(old, -1)
}

func (l *ledger) clear() {
	l.Clear()
	l.tally = tally{}
}

func (t *tally) count(b Block, sign int) {
	t.requested += sign * b.Requested()
	if b.Free() {
		t.classes[b.Class()] += sign
	}
}

// at returns the block that covers an address, if one does.
func (l *ledger) at(addr int) Block {
	if addr < 0 {
		return Block{}
	}
	if b := l.floor(addrKey(addr)); addr < b.End() {
		return b
	}
	return Block{}
}

// neighbours returns the blocks on each side of b, even across a gap.
func (l *ledger) neighbours(b Block) (before, after Block) { return l.around(addrKey(b.Addr)) }
