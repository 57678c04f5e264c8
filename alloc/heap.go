package alloc

import "heapscope/alloc/internal/memory"

// A Heap is a simulated heap with its allocator.
type Heap struct {
	shape
	registers
	author author
	rules  rules

	spans    spans // the memory that it holds
	memory   memory.Sparse
	marks    memory.Sparse // which bytes a recorded allocator wrote: see words.go
	ledger   ledger
	list     shelf            // the holes in list order, for a design with a list
	bySize   shelf            // the holes by size, for the policies that need it
	unmerged map[int]struct{} // the addresses of holes that the next sweep must visit
	resized  []key            // the places of holes that a list sorted late must move
	damage   damageLog
	encoded  bool // whether the bytes are being kept up to date: see catchUp

	listener    func(Event)
	subjects    [2]Block // of the event being reported
	overwritten uint64   // by the latest store of a record
	walking     bool     // search by the plain walk; tests hold the index equal to it
}

// A shape is a design with its settings worked out into byte counts. It never
// changes during a run.
type shape struct {
	config Config
	layout
	search discipline

	lead           int // bytes before the first block of the heap, or of an arena
	largestBlock   int // that an empty heap could hand out
	largestRequest int
	smallestHeap   int
	tableStart     int
	entries        int   // that the table has room for; 0 if there is none
	partitions     spans // unlike other spans, these touch

	oneSizeAClass bool // the holes of a size class are all alike
	sortsLate     bool // the list is sorted only at each free
	sizeIndexed   bool // bySize is kept

	fixedSlots []slot // the fields that depend on one block alone: all but the links
	next, prev slot   // the links; their size is 0 if there are none
}

// registers are the allocator's plain variables.
type registers struct {
	end       int    // the first address after the last block
	held      int    // the bytes of all the spans
	footprint int    // the most that held has been
	untouched int    // bytes above a table's high-water mark
	rover     key    // where next fit resumes: a block's searchKey
	stamps    uint32 // places handed out in the free list
	written   bool   // whether the bytes hold anything but a design's metadata
	followed  int    // how many of a record's acts are done
	counts    Counts
}

// New returns an empty heap, or says why the settings are impossible.
func New(c Config) (*Heap, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	h := unbuilt(c)
	h.Reset()
	return h, nil
}

// unbuilt returns a heap that has its shape, but no memory yet.
func unbuilt(c Config) *Heap {
	h := new(Heap)
	h.configure(c)
	return h
}

func (h *Heap) configure(c Config) {
	d, known := designs[c.Design]
	h.shape = shape{config: c, layout: c.layout(), search: d.search}
	if !known {
		return
	}
	h.rules = d.rules(usual{h})
	h.author = designer{h}
	if own, ok := h.rules.(author); ok {
		h.author = own
	}
	h.rules.measure()
	h.measurePartitions()
	h.largestRequest = h.rules.capacity(h.largestBlock)
	h.sizeIndexed = h.needsSizeIndex()
	h.sortSlots()
}

// Config returns the heap's settings.
func (h *Heap) Config() Config { return h.config }

// Reset empties the heap and its statistics.
func (h *Heap) Reset() {
	h.clear()
	h.rules.start()
}

func (h *Heap) clear() {
	h.registers = registers{}
	h.spans = nil
	h.encoded = false
	h.marks.Reset()
	h.ledger.clear()
	h.list.Clear()
	h.bySize.Clear()
	h.unmerged = map[int]struct{}{}
	h.resized = nil
	h.damage = damageLog{}
}

// annex makes a hole of memory that no block has covered yet, at the heap's end.
func (h *Heap) annex(addr, size int) Block {
	hole := Block{Addr: addr, Size: size}
	hole = hole.holeAt(h.newPlace(hole))
	h.end = hole.End()
	h.addHole(hole)
	return hole
}

// addHole sets up a hole that begins where no block did.
func (h *Heap) addHole(hole Block) {
	h.rules.insert(hole)
	h.encode(hole)
	h.rules.link(hole)
}

// rewrite replaces the block at b's address with b, in the ledger and the bytes.
func (h *Heap) rewrite(b Block) {
	h.ledger.put(b)
	h.encode(b)
}

// touching returns the blocks on each side of b, unless there is a gap or a wall between.
func (h *Heap) touching(b Block) (before, after Block) {
	before, after = h.ledger.neighbours(b)
	if before.End() != b.Addr || h.walled(b.Addr) {
		before = Block{}
	}
	if after.Addr != b.End() || h.walled(b.End()) {
		after = Block{}
	}
	return before, after
}
