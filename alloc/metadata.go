package alloc

import "math"

// A Field is one piece of metadata in the heap's bytes.
type Field struct {
	Part  Part
	Kind  FieldKind
	Addr  int
	Size  int
	Want  uint64 // what the allocator wrote there
	Found uint64 // what is there now
}

// Damaged reports whether the program has changed the field.
func (f Field) Damaged() bool { return f.Want != f.Found }

// Fields returns a block's metadata, read from the bytes.
func (h *Heap) Fields(b Block) []Field {
	var fields []Field
	prev, next := h.linked(b)
	for _, s := range h.slots {
		if !h.carries(b, s.part) {
			continue
		}
		want := h.value(s.kind, b)
		switch s.kind {
		case NextLink:
			want = linkTo(next)
		case PrevLink:
			want = linkTo(prev)
		}
		fields = append(fields, h.field(s, h.partAddr(b, s.part), want))
	}
	return fields
}

// HeaderAt reads the bytes at addr as if a header began there. Want is not set.
func (h *Heap) HeaderAt(addr int) []Field {
	var fields []Field
	for _, s := range h.slots {
		if s.part == Header {
			fields = append(fields, h.field(s, addr, 0))
		}
	}
	return fields
}

func (h *Heap) field(s slot, partAddr int, want uint64) Field {
	addr := partAddr + s.offset
	return Field{s.part, s.kind, addr, s.size, want & (math.MaxUint64 >> (64 - 8*s.size)), h.memory.load(addr, s.size)}
}

// carries reports whether a block has this part: only holes have links, and
// OSTEP's holes have nothing at all.
func (h *Heap) carries(b Block, part Part) bool {
	if b.Used() {
		return part != Links
	}
	return h.merge != byListOrder
}

func (h *Heap) partAddr(b Block, part Part) int {
	switch part {
	case Links:
		return b.Addr + h.header
	case Footer:
		return b.End() - h.footer
	case Entry:
		return h.entryAddr(b)
	}
	return b.Addr
}

// value is what a field of b should hold. Links depend on other blocks too, and
// are left to encodeLink.
func (h *Heap) value(kind FieldKind, b Block) uint64 {
	var used uint64
	if b.Used() {
		used = 1
	}
	switch kind {
	case PayloadSize:
		return uint64(b.Size - h.header)
	case BlockSize:
		return uint64(b.Size)
	case Tag:
		return uint64(b.Size) | used
	case Log2Size:
		return uint64(b.Class())
	case LetterFlag:
		return uint64("ny"[used])
	case FreeFlag:
		return 1 - used
	case UsedFlag:
		return used
	case MagicCode:
		return h.magic
	case ArenaNumber:
		return uint64(b.Addr / arenaStride)
	case StartAddr:
		return uint64(b.Addr)
	}
	return 0
}

func linkTo(b Block) uint64 {
	if !b.Exists() {
		return math.MaxUint64
	}
	return uint64(b.Addr)
}

func (h *Heap) slotsOf(b Block) []slot {
	if b.Used() {
		return h.usedSlots
	}
	return h.holeSlots
}

func (h *Heap) hasLinks(b Block) bool { return h.chained || h.next.size > 0 && b.Free() }

// encode writes a block's metadata, and its neighbours' links to it.
func (h *Heap) encode(b Block) {
	for _, s := range h.slotsOf(b) {
		h.store(b, s, h.value(s.kind, b))
	}
	if h.hasLinks(b) {
		prev, next := h.linked(b)
		h.encodeLink(prev, b)
		h.encodeLink(b, next)
	}
}

// encodeLink points two blocks at each other. Either may be none.
func (h *Heap) encodeLink(prev, next Block) {
	if prev.Exists() && h.next.size > 0 {
		h.store(prev, h.next, linkTo(next))
	}
	if next.Exists() && h.prev.size > 0 {
		h.store(next, h.prev, linkTo(prev))
	}
}

// wipe zeroes a block's metadata.
func (h *Heap) wipe(b Block) {
	for _, s := range h.slotsOf(b) {
		h.store(b, s, 0)
	}
	if h.hasLinks(b) {
		h.store(b, h.next, 0)
		h.store(b, h.prev, 0)
	}
}

func (h *Heap) store(b Block, s slot, value uint64) {
	addr := h.partAddr(b, s.part) + s.offset
	h.memory.store(addr, s.size, value)
	if !h.intact() && s.size > 0 {
		h.damage.mend(addr)
	}
}

// sentinels are the tags that frame a heap with boundary tags: the two of the
// prologue, then the epilogue.
func (h *Heap) sentinels() []Field {
	if h.merge != byTags {
		return nil
	}
	prologue := slot{Prologue, Tag, 0, wordSize}
	return []Field{
		h.field(prologue, h.lead-prologueSize, prologueSize|1),
		h.field(prologue, h.lead-wordSize, prologueSize|1),
		h.field(slot{Epilogue, Tag, 0, wordSize}, h.end, 1),
	}
}

func (h *Heap) encodeSentinels(withPrologue bool) {
	for _, f := range h.sentinels() {
		if withPrologue || f.Part == Epilogue {
			h.memory.store(f.Addr, f.Size, f.Want)
		}
	}
}

// entryAddr is where the table describes b. Entries are in address order.
func (h *Heap) entryAddr(b Block) int {
	return h.tableStart() + entrySize*h.ledger.rank(uint64(b.Addr))
}

// shiftEntries opens (+1) or closes (-1) the gap for b's entry, once the ledger
// has gained or lost b.
func (h *Heap) shiftEntries(b Block, direction int) {
	entry, end := h.entryAddr(b), h.tableStart()+entrySize*int(h.ledger.total().blocks)
	if direction > 0 {
		h.memory.move(entry+entrySize, entry, end-entry-entrySize)
		return
	}
	h.memory.move(entry, entry+entrySize, end-entry)
	h.memory.fill(end, entrySize, 0)
}
