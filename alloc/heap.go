package alloc

// A Heap is a simulated heap with its allocator.
type Heap struct {
	shape
	registers
	memory   memory
	ledger   ledger
	list     tree             // the holes in list order, for a design with a list
	bySize   tree             // the holes by size, for the policies that need it
	unmerged map[int]struct{} // addresses of holes that the next sweep must visit
	resized  []uint64         // places of OSTEP's holes that the next free must sort again
	damage   damageLog
	listener func(Event)
	walking  bool // search by the plain walk; tests hold the index equal to it
}

// registers are the allocator's plain variables.
type registers struct {
	end     int    // the first address after the last block
	rover   uint64 // where next fit resumes: a block's searchKey
	stamps  uint32 // places handed out in the free list
	written bool   // whether the program has written any bytes
	counts  Counts
}

// New returns an empty heap, or says why the settings are impossible.
func New(c Config) (*Heap, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	h := &Heap{shape: newShape(c)}
	h.Reset()
	return h, nil
}

// Config returns the heap's settings.
func (h *Heap) Config() Config { return h.config }

// Reset empties the heap and its statistics.
func (h *Heap) Reset() {
	h.clear()
	start := h.config.Base + h.lead
	switch h.growth {
	case highWater:
		h.end = start // no entries yet
	case moveBreak:
		h.annex(start, chunkSize)
	default:
		h.annex(start, h.largestBlock())
	}
}

func (h *Heap) clear() {
	h.memory.reset()
	*h = Heap{shape: h.shape, memory: h.memory, listener: h.listener, walking: h.walking, unmerged: map[int]struct{}{}}
}

// enter puts a block in the ledger, the bytes and, if it is a hole, the list.
func (h *Heap) enter(b Block) {
	h.record(b)
	h.install(b)
}

// install is the rest of enter, for a block that is in the ledger already.
func (h *Heap) install(b Block) {
	if b.Free() {
		h.link(b)
	}
	h.encode(b)
}

// record puts a block in the ledger, in place of any at the same address.
func (h *Heap) record(b Block) {
	if isNew := h.ledger.put(b); isNew && h.growth == highWater {
		h.shiftEntries(b, +1)
	}
}

// withdraw takes a block out of the list and wipes its metadata, so that no
// stale header can pass for a block. Its ledger entry is the caller's to replace.
func (h *Heap) withdraw(b Block) {
	if b.Free() {
		h.unlink(b)
	}
	h.wipe(b)
}

// absorb removes from the ledger a block whose bytes now belong to the block before it.
func (h *Heap) absorb(b Block) {
	h.ledger.remove(b)
	if h.growth == highWater {
		h.shiftEntries(b, -1)
	}
}
