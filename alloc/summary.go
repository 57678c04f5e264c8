package alloc

// A record is a Block packed small, so that more of a large heap stays in cache.
type record struct {
	addr, size, call uint32
	note             uint64
}

func (r *record) set(b Block) {
	r.addr, r.size, r.call, r.note = uint32(b.Addr), uint32(b.Size), uint32(b.Call), b.note
}

func (r *record) block() Block { return Block{int(r.addr), int(r.size), int(r.call), r.note} }

// hole is the record's size if it is free, and otherwise 0.
func (r *record) hole() uint32 { return r.size & -bit(r.call == 0) }

// bit turns a condition into arithmetic. What a heap holds is too random for the
// processor to predict a branch on it.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}

// A summary totals some blocks.
type summary struct{ blocks, holes, bytes, free, largest uint32 }

func (s *summary) count(b Block) {
	isHole := bit(b.Call == 0)
	hole := uint32(b.Size) & -isHole
	s.blocks++
	s.holes += isHole
	s.bytes += uint32(b.Size)
	s.free += hole
	s.largest = max(s.largest, hole)
}

func (s *summary) add(o *summary) {
	s.blocks += o.blocks
	s.holes += o.holes
	s.bytes += o.bytes
	s.free += o.free
	s.largest = max(s.largest, o.largest)
}

// exchange updates the summary of a subtree that has lost and gained some blocks.
func (c *child) exchange(lost, gained *summary) {
	s := &c.summary
	s.add(gained)
	s.blocks -= lost.blocks
	s.holes -= lost.holes
	s.bytes -= lost.bytes
	s.free -= lost.free
	if lost.largest == s.largest && lost.largest > 0 {
		s.largest = c.largestHole()
	}
}

func (n *node) largestHole() (size uint32) {
	for i := range n.records {
		size = max(size, n.records[i].hole())
	}
	for i := range n.children {
		size = max(size, n.children[i].largest)
	}
	return size
}

// sum totals the node's first count entries.
func (n *node) sum(count int) (s summary) {
	for i := range min(count, len(n.records)) {
		s.count(n.records[i].block())
	}
	for i := range min(count, len(n.children)) {
		s.add(&n.children[i].summary)
	}
	return s
}
