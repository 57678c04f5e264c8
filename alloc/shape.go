package alloc

import "math/bits"

// A shape is a design with its settings worked out into byte counts. It never
// changes during a run.
type shape struct {
	config Config
	layout
	search discipline
	merge  mergeRule
	growth growthRule
	lead   int // bytes before the first block of the heap, or of an arena

	largestRequest       uint64
	usedSlots, holeSlots []slot // the fields of each kind of block, links aside
	next, prev           slot   // the links; their size is 0 if there are none
}

const (
	wordSize     = 4
	prologueSize = 2 * wordSize
)

func newShape(c Config) shape {
	d := designs[c.Design]
	s := shape{config: c, layout: d.layout, search: d.search, merge: d.merge, growth: d.growth}
	switch {
	case c.Design == OSTEP:
		s.layout = ostepLayout(c.Header)
	case s.merge == byBuddy:
		s.header = max(s.header, c.Align) // blocks can't shift, so the header widens
	case s.growth == moveBreak:
		s.lead = roundUp(wordSize+prologueSize+s.header, c.Align) - s.header
	default:
		s.lead = roundUp(s.header, c.Align) - s.header
	}
	s.largestRequest = uint64(s.capacity(s.largestBlock()))
	s.sortSlots()
	return s
}

func (s *shape) sortSlots() {
	for _, slot := range s.slots {
		switch slot.kind {
		case NextLink:
			s.next = slot
		case PrevLink:
			s.prev = slot
		default:
			s.usedSlots = append(s.usedSlots, slot)
		}
	}
	if s.merge != byListOrder { // OSTEP's holes have no header
		s.holeSlots = s.usedSlots
	}
}

// blockSize is the size of the block that serves a request.
func (s *shape) blockSize(request int) int {
	if s.config.Design == OSTEP {
		return roundUp(request, s.config.Align) + s.header
	}
	size := max(s.header+request+s.footer, s.smallestBlock())
	if s.merge == byBuddy {
		return 1 << bits.Len(uint(size-1))
	}
	return (size + s.config.Align - 1) & -s.config.Align
}

// capacity is the largest request that a block of this size can serve.
func (s *shape) capacity(size int) int {
	room := max(0, size-s.header-s.footer)
	if s.config.Design == OSTEP {
		return roundDown(room, s.config.Align)
	}
	return room
}

// usable is how much of a stretch of memory whole, aligned blocks can cover.
func (s *shape) usable(bytes int) int {
	if s.config.Design == OSTEP || s.merge == byBuddy {
		return bytes
	}
	return roundDown(bytes-s.lead, s.config.Align)
}

// largestBlock is the largest block that an empty heap could hand out.
func (s *shape) largestBlock() int {
	switch s.growth {
	case addArena:
		return s.usable(arenaSize)
	case moveBreak:
		// Growth adds the whole block, whatever was free before.
		return max(chunkSize, roundDown(s.config.Size-s.smallestHeap(), s.config.Align))
	case highWater:
		return s.usable(s.tableStart())
	}
	return s.usable(s.config.Size)
}

func (s *shape) smallestHeap() int {
	switch s.growth {
	case addArena:
		return arenaSize
	case moveBreak:
		return s.lead + chunkSize + wordSize
	case highWater:
		return max(tableShare*entrySize, 2*s.config.Align)
	}
	return s.lead + s.blockSize(1)
}

// The table takes the last tenth of its heap.
const tableShare = 10

func (s *shape) tableStart() int { return s.config.Size - s.config.Size/tableShare }
func (s *shape) tableSlots() int { return s.config.Size / tableShare / entrySize }

// LargestRequest is the most that an empty heap with these settings can serve.
// The settings must be valid.
func (c Config) LargestRequest() int {
	return int(newShape(c).largestRequest)
}

// HeaderSize is the bytes between a block's address and its payload's.
func (c Config) HeaderSize() int { return newShape(c).header }

// Overhead is the bytes of header and footer in a used block.
func (c Config) Overhead() int {
	s := newShape(c)
	return s.header + s.footer
}

func roundUp(n, unit int) int   { return (n + unit - 1) / unit * unit }
func roundDown(n, unit int) int { return n / unit * unit }
func isPowerOfTwo(n int) bool   { return n > 0 && n&(n-1) == 0 }
