package alloc

import (
	"cmp"
	"fmt"
)

// Boundary tags are Knuth's way to merge without a search. Every block has its size
// at both ends. Sizes are even, so bit 0 is spare, and it says whether the block is
// used: 72|1 is a used block of 72 bytes.
//
//	76                132                204
//	│56|0│ free │56|0│72|1│ c     │72|1│48|0│ free │48|0│
//
// To free c, read the word just before its header. That is the footer of the block
// before, and says that it is free and begins 56 bytes back, at 76. The word just
// after c's footer is the next block's header. Both are free, so the three become
// one hole of 176, by writing a header at 76 and a footer at 248.
//
// Two used blocks with no payload, the prologue and the epilogue, stand at the
// heap's ends. With them the first and last blocks need no special case.
//
// The three designs differ only in how they find a hole. csapp steps over every
// block. explicit links the holes into a list, keeping the links in their unused
// payloads. segregated has one such list for each size class.
type tags struct{ usual }

const (
	wordSize     = 4
	prologueSize = 2 * wordSize
	chunkSize    = 4096 // the least that the heap grows by
)

var csappDesign = design{
	summary: "CS:APP's implicit list, with boundary tags; grows",
	family:  TagsFamily,
	rules:   func(u usual) rules { return tags{u} },
	grows:   true,
	size:    gibibyte,
	align:   8,
	// The book keeps room for two links, though it has none.
	layout: layout{header: wordSize, footer: wordSize, links: 2 * wordSize, slots: []slot{
		{Header, Tag, 0, wordSize},
		{Footer, Tag, 0, wordSize},
	}},
}

var (
	explicitDesign   = withLinks(oneList, "boundary tags and a LIFO list of the free blocks; grows")
	segregatedDesign = withLinks(sizeClasses, "holes sorted into lists by size: 16+, 32+, 64+; grows")
)

func withLinks(search discipline, summary string) design {
	d := csappDesign
	d.summary, d.search, d.order = summary, search, LIFO
	d.layout.slots = []slot{
		{Header, Tag, 0, wordSize},
		{Links, NextLink, 0, wordSize},
		{Links, PrevLink, wordSize, wordSize},
		{Footer, Tag, 0, wordSize},
	}
	return d
}

// measure puts a word of padding and the prologue before the first block.
func (h tags) measure() {
	h.lead = roundUp(wordSize+prologueSize+h.header, h.config.Align) - h.header
	h.smallestHeap = h.lead + chunkSize + wordSize
	// Growth adds the whole block, whatever was free before.
	h.largestBlock = max(chunkSize, roundDown(h.config.Size-h.smallestHeap, h.config.Align))
}

func (h tags) checkSettings() error {
	if h.config.Align == 1 {
		return fmt.Errorf("align 1 is too small: %s keeps the used flag in bit 0 of the size, so sizes must be even",
			h.config.Design)
	}
	return nil
}

func (h tags) start() {
	h.obtain(0, h.smallestHeap)
	h.annex(h.lead, chunkSize)
}

// grow moves the heap's end. The new hole's header takes the old epilogue's place,
// and the hole merges with the last block if that is free.
func (h tags) grow(need int) (Block, *Fault) {
	size := max(need, chunkSize)
	if h.held+size > h.config.Size {
		return Block{}, h.noFit(need)
	}
	if fault := h.damageToMerge(Block{Addr: h.end}); fault != nil {
		return Block{}, fault
	}
	h.obtain(h.held, size)
	hole := h.annex(h.end, size)
	if h.encoded {
		h.memory.Store(h.end, wordSize, usedBit) // the new epilogue
	}
	h.report(Grew, StageGrow, hole, Block{})
	if h.config.Coalesce != Never {
		hole = h.mergeAround(hole, StageGrow)
	}
	return hole, nil
}

// sentinels are the prologue's header and footer, and the epilogue.
func (h tags) sentinels() []Field {
	prologue, epilogue := slot{Prologue, Tag, 0, wordSize}, slot{Epilogue, Tag, 0, wordSize}
	return []Field{
		h.field(prologue, h.lead-prologueSize, prologueSize|usedBit),
		h.field(prologue, h.lead-wordSize, prologueSize|usedBit),
		h.field(epilogue, h.end, usedBit),
	}
}

// damageToMerge: the word on each side is read, and the rest of a neighbour that is free.
func (h tags) damageToMerge(b Block) *Fault {
	fault := cmp.Or(
		h.damageIn(b.Addr-wordSize, b.Addr, Footer, Prologue),
		h.damageIn(b.End(), b.End()+wordSize, Epilogue),
		h.damageToProbe(h.ledger.at(b.End())),
	)
	if before := h.ledger.at(b.Addr - 1); before.Free() {
		return cmp.Or(fault, h.damageToProbe(before))
	}
	return fault
}
