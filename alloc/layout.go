package alloc

// A FieldKind says what a piece of metadata means.
type FieldKind uint8

// The kinds of metadata.
const (
	PayloadSize FieldKind = iota + 1 // the block's size less its header
	BlockSize                        // the whole block's size
	Tag                              // the block's size, plus 1 if it is used
	Log2Size                         // a buddy block's order
	LetterFlag                       // 'y' when used, 'n' when free
	FreeFlag                         // 1 when free
	UsedFlag                         // 1 when used
	MagicCode                        // a constant that marks a real header
	ArenaNumber
	NextLink // a block's address; all ones for none, since 0 is an address
	PrevLink
	StartAddr
)

func (k FieldKind) String() string {
	return [...]string{"", "size", "size", "size|used", "order", "flag", "is-free", "in-use", "magic", "arena", "next", "prev", "start"}[k]
}

// A Part is a place where metadata is kept.
type Part uint8

// The places for metadata.
const (
	Header   Part = iota + 1 // before the payload
	Links                    // at the start of a free payload
	Footer                   // after the payload
	Entry                    // in the table
	Prologue                 // a used block that stops merges at the heap's start
	Epilogue                 // a used header that stops them at its end
)

func (p Part) String() string {
	return [...]string{"", "header", "links", "footer", "table entry", "prologue", "epilogue"}[p]
}

// A slot is where one field lies within its part.
type slot struct {
	part         Part
	kind         FieldKind
	offset, size int
}

// A layout is a design's metadata.
type layout struct {
	header, footer int // bytes in every block
	links          int // bytes that a free payload must have room for
	magic          uint64
	chained        bool // headers link to their neighbours in memory
	slots          []slot
}

const entrySize = 24

var (
	magicLayout = layout{header: 4, magic: '@', slots: []slot{
		{Header, PayloadSize, 0, 2}, {Header, LetterFlag, 2, 1}, {Header, MagicCode, 3, 1},
	}}
	chainLayout = layout{header: 12, chained: true, slots: []slot{
		{Header, PayloadSize, 0, 4}, {Header, FreeFlag, 4, 4}, {Header, NextLink, 8, 4},
	}}
	sbrkLayout = layout{header: 40, chained: true, magic: 0x50414548 /* "HEAP" */, slots: []slot{
		{Header, MagicCode, 0, 4}, {Header, PayloadSize, 8, 8}, {Header, FreeFlag, 16, 4},
		{Header, ArenaNumber, 20, 4}, {Header, NextLink, 24, 8}, {Header, PrevLink, 32, 8},
	}}
	tableLayout = layout{slots: []slot{
		{Entry, StartAddr, 0, 8}, {Entry, BlockSize, 8, 8}, {Entry, UsedFlag, 16, 1},
	}}
	// CS:APP keeps room for two links even where it has none.
	tagLayout = layout{header: 4, footer: 4, links: 8, slots: []slot{
		{Header, Tag, 0, 4}, {Footer, Tag, 0, 4},
	}}
	linkedTagLayout = layout{header: 4, footer: 4, links: 8, slots: []slot{
		{Header, Tag, 0, 4}, {Links, NextLink, 0, 4}, {Links, PrevLink, 4, 4}, {Footer, Tag, 0, 4},
	}}
	buddyLayout = layout{header: 8, links: 8, magic: 0x5942 /* "BY" */, slots: []slot{
		{Header, Log2Size, 0, 1}, {Header, UsedFlag, 1, 1}, {Header, MagicCode, 2, 2},
		{Links, NextLink, 0, 4}, {Links, PrevLink, 4, 4},
	}}
)

// ostepLayout fills a header of any size with as much of the book's header as
// fits: the size, then the magic number 1234567.
func ostepLayout(header int) layout {
	l := layout{header: header}
	if header > 0 {
		l.slots = append(l.slots, slot{Header, PayloadSize, 0, min(header, 4)})
	}
	if header >= 8 {
		l.slots, l.magic = append(l.slots, slot{Header, MagicCode, 4, 4}), 1234567
	}
	return l
}

func (l layout) smallestBlock() int { return l.header + max(l.links, 1) + l.footer }
