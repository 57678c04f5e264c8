package view

import (
	"slices"

	"heapscope/alloc"
)

// The close-up is the textbook's figure: the few blocks that a frame is about, as
// boxes, not to scale.
//
//	76 (2)                  132 c
//	┌tag─┬next┬prev┬──┬tag─┐┌tag─┬─────┬tag─┐
//	│56|0│ 316│ 204│··│56|0│ │72|1│ 64 B│72|1│
//	└────┴─┬──┴────┴──┴════┘└────┴─────┴────┘
//	       ╰▶ 316
//
// closeupcards.go chooses the blocks and fills in their fields, this file sizes and
// draws them, and arrows.go joins their links.

// A card is one box of the close-up.
type card struct {
	addr, end int
	heading   []span
	fields    []cardField
	main      bool // it is the block in focus
	x         int
}

// A cardField is one compartment of a card.
type cardField struct {
	name, value string
	look        style
	access      access
	link        int  // the address that it points to, or -1
	back        bool // it is a link to the previous block
	minor       bool // the first to go when room is short
	body        bool // a payload or a hole's inside, which can stretch
	x, w        int
}

// An access is what a frame does with a field.
type access uint8

const (
	idle access = iota
	read
	written
)

var accessLooks = map[access]style{
	read:    {fg: paper, bg: strong, bold: true, marked: true},
	written: {fg: soot, bg: spark, bold: true, marked: true},
}

const cardRows = 4 // the heading and the box

// linked reports whether the design has links, and so arrows to draw.
func (p *painter) linked() bool {
	return p.watched() || p.heap.Config().Design.Listed() || p.family() == alloc.NodesFamily ||
		slices.ContainsFunc(p.heap.HeaderAt(0), isLink)
}

// closeUpRows is the pane's height.
func (p *painter) closeUpRows(bodyRows int) int {
	switch linked := p.linked(); {
	case linked && bodyRows >= 28 && !p.watched():
		return cardRows + 5
	case linked || p.longestCode() > 10:
		return cardRows + 4
	}
	return cardRows + 3
}

func (p *painter) closeUp(b box) {
	if bug := p.bug(); bug != nil && len(bug.Readings) > 0 {
		p.readings(b, bug)
		return
	}
	inside := b.frame(faint, boldIn(strong, "Close-up"), in(dim, " · "+p.closeUpNote())).padded()
	cards := arrange(p.cards(), inside.w)
	if len(cards) == 0 {
		inside.print(0, 0, in(dim, "The heap has no blocks."))
		return
	}
	if !p.linked() {
		_, inside = inside.cutTop(max(0, inside.h-cardRows) / 2)
	}
	var key []span
	for i, c := range cards {
		c.draw(inside)
		inside.sub(c.x, 0, c.width(), cardRows).leadsTo(ListedAt, c.addr)
		if i > 0 && cards[i-1].end != c.addr {
			inside.set(c.x-2, 2, '…', fg(dim))
		}
	}
	for _, a := range []access{read, written} {
		has := func(f cardField) bool { return f.access == a }
		if slices.ContainsFunc(cards, func(c card) bool { return slices.ContainsFunc(c.fields, has) }) {
			key = append(key, span{map[access]string{read: " read ", written: " written "}[a], accessLooks[a]})
		}
	}
	b.inscribe(b.h-1, key...)
	p.arrows(inside, cards)
}

func (p *painter) closeUpNote() string {
	switch {
	case p.frame.Stage == alloc.StageSize && p.stage() != alloc.NoStage:
		return "the block that is needed"
	case p.watched() && !p.heap.Knows(alloc.Stores):
		return "its stores were too many to keep"
	case p.watched():
		return "the words that it wrote; → is a link"
	case p.family() == alloc.NodesFamily:
		return "the nodes, kept beside the heap"
	case p.heap.Config().FreeFooters:
		return "a header is size|before it used|used"
	case p.heap.Config().Headerless:
		return "no headers; holes keep their links"
	case p.family() == alloc.TableFamily:
		return "entries of the table"
	}
	return "not to scale"
}

// A detail is how much of each card is drawn.
type detail uint8

const (
	roomy      detail = iota // every field, with space around its value
	tight                    // every field
	mainInFull               // only the block in focus has its minor fields
	essentials
)

// arrange keeps as many of the cards as fit, the most wanted first, and places them
// in address order. Three are worth losing detail for, and no more.
func arrange(wanted []card, width int) []card {
	const worthIt = 3
	for count := len(wanted); count > 0; count-- {
		for d := roomy; d <= essentials && (d == roomy || count <= worthIt); d++ {
			cards := sized(wanted[:count], d)
			if spare := width - place(cards, 0); spare >= 0 || count == 1 && d == essentials {
				place(cards, max(0, spare-stretch(cards, spare))/2)
				return cards
			}
		}
	}
	return nil
}

func sized(wanted []card, d detail) (cards []card) {
	for _, c := range wanted {
		c.fields = slices.DeleteFunc(slices.Clone(c.fields), func(f cardField) bool {
			return f.minor && f.access == idle && (d == essentials || d == mainInFull && !c.main)
		})
		for i := range c.fields {
			f := &c.fields[i]
			f.w = widthOf(span{text: f.value})
			if d == roomy {
				f.w += 2
			}
			if !f.body || d == roomy {
				f.w = max(f.w, len(f.name))
			}
			if len(c.fields) == 1 && f.body { // a real address is longer than most boxes
				f.w = max(f.w, widthOf(c.heading[0])-1)
			}
		}
		cards = append(cards, c)
	}
	slices.SortStableFunc(cards, func(a, b card) int { return a.addr - b.addr })
	return cards
}

// stretch widens the bodies with some of the spare columns, and returns how many.
func stretch(cards []card, spare int) (used int) {
	const most = 10
	each := max(0, min(spare/len(cards), most))
	for _, c := range cards {
		if i := slices.IndexFunc(c.fields, func(f cardField) bool { return f.body }); i >= 0 {
			c.fields[i].w += each
			used += each
		}
	}
	return used
}

// place sets the cards out from a column, and returns the column after them. Those
// that touch in memory touch here.
func place(cards []card, x int) int {
	for i := range cards {
		c := &cards[i]
		if i > 0 && cards[i-1].end != c.addr {
			x += len(" . ")
		}
		c.x = x
		for j := range c.fields {
			c.fields[j].x = x + 1
			x += 1 + c.fields[j].w
		}
		x++
	}
	return x
}

func (c card) width() int {
	last := c.fields[len(c.fields)-1]
	return last.x + last.w + 1 - c.x
}

func (c card) draw(b box) {
	border := fg(faint)
	if c.main {
		border = fg(strong)
	}
	heading := c.heading
	for len(heading) > 1 && widthOf(heading...) >= c.width() {
		heading = heading[:len(heading)-1]
	}
	b.sub(c.x, 0, c.width(), 1).print(0, 0, heading...)
	wall := func(x int, glyphs string) {
		for y, glyph := range []rune(glyphs) {
			b.set(x, 1+y, glyph, border)
		}
	}
	for _, f := range c.fields {
		wall(f.x-1, "┬│┴")
		f.draw(b.sub(f.x, 1, f.w, 3), border)
	}
	wall(c.x, "┌│└")
	wall(c.x+c.width()-1, "┐│┘")
}

func (f cardField) draw(b box, border style) {
	b.repeat(0, 0, b.w, '─', border)
	if len(f.name) <= b.w {
		b.print(0, 0, in(dim, f.name))
	}
	look, under, underLook := f.look, '─', border
	if f.access != idle {
		under, underLook = '═', bold(accessLooks[f.access].bg)
	}
	if f.access != idle && !f.body && look != damagedCell.style {
		look = accessLooks[f.access]
	}
	b.repeat(0, 2, b.w, under, underLook)
	fill := ' '
	if f.value == holeInside {
		fill = freeGlyph
	}
	b.repeat(0, 1, b.w, fill, look)
	value := span{f.value, look}
	b.print(max(0, b.w-widthOf(value)+1)/2, 1, value)
}
