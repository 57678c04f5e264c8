package alloc

import "heapscope/alloc/internal/index"

// A blockIndex keeps blocks in the order of their keys. Each of its queries takes only a few steps,
// however large the heap is.
type blockIndex struct{ index.Tree }

func toItem(b Block) index.Item {
	return index.Item{Addr: b.Addr, Size: b.Size, Owner: b.Call, Note: b.note}
}
func toBlock(i index.Item) Block { return Block{i.Addr, i.Size, i.Owner, i.Note} }

func (s *blockIndex) put(k key, b Block) (old Block) { return toBlock(s.Put(uint64(k), toItem(b))) }
func (s *blockIndex) remove(k key) (old Block)       { return toBlock(s.Remove(uint64(k))) }
func (s *blockIndex) floor(k key) Block              { return toBlock(s.Floor(uint64(k))) }
func (s *blockIndex) ceil(k key) Block               { return toBlock(s.Ceil(uint64(k))) }
func (s *blockIndex) firstFit(k key, need int) Block { return toBlock(s.FirstFit(uint64(k), need)) }
func (s *blockIndex) nth(rank int) Block             { return toBlock(s.Nth(rank)) }
func (s *blockIndex) nthHole(rank int) Block         { return toBlock(s.NthFree(rank)) }
func (s *blockIndex) rank(k key) int                 { return s.Rank(uint64(k)) }
func (s *blockIndex) below(k key) index.Summary      { return s.Below(uint64(k)) }
func (s *blockIndex) largestHole() int               { return int(s.Total().Largest) }
func (s *blockIndex) len() int                       { return s.Len() }

func (s *blockIndex) around(k key) (before, after Block) {
	a, b := s.Around(uint64(k))
	return toBlock(a), toBlock(b)
}

// scan yields the holes of at least need bytes from a key on, or with need 0 every block.
func (s *blockIndex) scan(k key, need int, yield func(Block) bool) {
	s.Scan(uint64(k), need, func(i index.Item) bool { return yield(toBlock(i)) })
}

// The ledger is the truth about the heap: every block, keyed by its address.
type ledger struct {
	blockIndex
	ledgerTotals
}

// ledgerTotals are the totals that the index doesn't keep itself.
type ledgerTotals struct {
	requested int     // bytes asked for by the live blocks
	classes   [32]int // holes in each size class
}

// put records a block, in place of any at the same address.
func (l *ledger) put(b Block) {
	old := l.blockIndex.put(addrKey(b.Addr), b)
	l.count(old, -1)
	l.count(b, +1)
}

func (l *ledger) remove(b Block) {
	old := l.blockIndex.remove(addrKey(b.Addr))
	l.count(old, -1)
}

func (l *ledger) clear() {
	l.Clear()
	l.ledgerTotals = ledgerTotals{}
}

func (t *ledgerTotals) count(b Block, sign int) {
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
