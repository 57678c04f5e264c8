package alloc

// A Design names a combination of metadata layout and rules.
type Design string

// The designs. docs/designs.md draws their bytes.
const (
	Magic      Design = "magic"
	Chain      Design = "chain"
	Sbrk       Design = "sbrk"
	List       Design = "list"
	Table      Design = "table"
	CSAPP      Design = "csapp"
	Explicit   Design = "explicit"
	Segregated Design = "segregated"
	Buddy      Design = "buddy"
	OSTEP      Design = "ostep"
)

// Designs lists every design, simplest first.
func Designs() []Design {
	return []Design{Magic, Chain, Sbrk, List, Table, CSAPP, Explicit, Segregated, Buddy, OSTEP}
}

// Summary describes the design in one line.
func (d Design) Summary() string { return designs[d].summary }

// Listed reports whether a search follows a free list, rather than walking
// over every block.
func (d Design) Listed() bool { return designs[d].search != everyBlock }

// Classed reports whether holes are listed separately by size class.
func (d Design) Classed() bool { return designs[d].search == sizeClasses }

// Grows reports whether the heap takes more memory when nothing fits. For such
// a design, [Config.Size] is a cap.
func (d Design) Grows() bool { return designs[d].growth == addArena || designs[d].growth == moveBreak }

// A design is everything that sets one allocator apart from another.
type design struct {
	summary string
	layout  layout
	search  discipline
	merge   mergeRule
	growth  growthRule
	size    int // the default heap size, or cap
	align   int
	order   Order
}

// A discipline says which blocks a search looks at.
type discipline uint8

const (
	everyBlock  discipline = iota // used ones too, in address order
	oneList                       // the free list
	sizeClasses                   // the request's class, then larger ones until one has a fit
)

// A mergeRule says how a free finds the blocks to merge with.
type mergeRule uint8

const (
	byNeighbours mergeRule = iota // links or a table lead to both neighbours
	bySweep                       // nothing leads back, so read every header
	byTags                        // the footer before and the header after
	byBuddy                       // only the other half of the parent block
	byListOrder                   // neighbours in memory and in the list at once
)

// A growthRule says what happens when nothing fits.
type growthRule uint8

const (
	noGrowth  growthRule = iota
	addArena             // start a separate stretch of memory
	moveBreak            // lengthen the heap at its end
	highWater            // take bytes that no block has covered yet
)

const (
	gibibyte    = 1 << 30
	chunkSize   = 4096 // the least that moveBreak grows by
	arenaSize   = 5000
	arenaStride = 8192
)

var designs = map[Design]design{
	Magic: {
		summary: "a 4 KiB array; 4 B headers with a flag and a magic byte",
		layout:  magicLayout, merge: bySweep, size: 4096, align: 1, order: AddressOrder,
	},
	Chain: {
		summary: "a 5 KB array; 12 B headers, each pointing to the next",
		layout:  chainLayout, merge: bySweep, size: 5012, align: 1, order: AddressOrder,
	},
	Sbrk: {
		summary: "grows by separate 5,000 B arenas; 40 B linked headers",
		layout:  sbrkLayout, growth: addArena, size: gibibyte, align: 1, order: AddressOrder,
	},
	List: {
		summary: "no headers: a linked list beside the heap has the blocks",
		size:    16384, align: 1, order: AddressOrder,
	},
	Table: {
		summary: "no headers: a table of 104 entries at the heap's end",
		layout:  tableLayout, growth: highWater, size: 25000, align: 1, order: AddressOrder,
	},
	CSAPP: {
		summary: "CS:APP's implicit list, with boundary tags; grows",
		layout:  tagLayout, merge: byTags, growth: moveBreak, size: gibibyte, align: 8, order: AddressOrder,
	},
	Explicit: {
		summary: "boundary tags and a LIFO list of the free blocks; grows",
		layout:  linkedTagLayout, search: oneList, merge: byTags, growth: moveBreak, size: gibibyte, align: 8, order: LIFO,
	},
	Segregated: {
		summary: "holes sorted into lists by size: 16+, 32+, 64+; grows",
		layout:  linkedTagLayout, search: sizeClasses, merge: byTags, growth: moveBreak, size: gibibyte, align: 8, order: LIFO,
	},
	Buddy: {
		summary: "power-of-two blocks that halve, and merge with their buddy",
		layout:  buddyLayout, search: sizeClasses, merge: byBuddy, size: 4096, align: 8, order: AddressOrder,
	},
	OSTEP: {
		summary: "the 100 B heap of OSTEP's free-space homework",
		search:  oneList, merge: byListOrder, size: 100, align: 1, order: AddressOrder,
	},
}
