// Package diagram draws boxes that have fields, and arrows from those fields to other boxes. It
// knows nothing about heaps.
//
//	76 (2)                  132 c
//	┌tag─┬next┬prev┬──┬tag─┐┌tag─┬─────┬tag─┐
//	│56|0│ 316│ 204│··│56|0│ │72|1│ 64 B│72|1│
//	└────┴─┬──┴────┴──┴════┘└────┴─────┴────┘
//	       ╰▶ 316
//
// The caller lists the cards that it would like, most important first. [Arrange] keeps as many as fit
// and places them in a row, and [Diagram.Draw] draws them.
package diagram

import (
	"slices"

	"heapscope/internal/canvas"
)

// CardRows is the height of a card: its heading and its box.
const CardRows = 4

// A Card is one box. It stands for the range of numbers from Start up to End, which decides where it
// goes in the row: two cards touch only if their ranges do.
type Card struct {
	Start, End int
	Heading    []canvas.Span // If it is too long, spans are dropped from its end.
	Fields     []Field
	Main       bool // This is the card to look at.

	x int
}

// A Field is one compartment of a card.
type Field struct {
	Name, Value string
	Style       canvas.Style
	Fill        rune // This goes on each side of the value; 0 is a space.
	Access      Access
	Link        int  // the Start of the card that it points to, or NoLink
	Backward    bool // Its arrow is dimmer, and is left out if its target isn't shown.
	Minor       bool // It is among the first fields to go when there is too little room.
	Stretches   bool // It takes up spare room.

	x, width int
}

// NoLink is the Link of a field that points to nothing.
const NoLink = -1

// An Access is what is happening to a field.
type Access uint8

// The accesses.
const (
	Idle Access = iota
	Read
	Written
)

func (a Access) style() canvas.Style {
	if a == Written {
		return canvas.WrittenStyle
	}
	return canvas.ReadStyle
}

// A Diagram is a row of cards that have been given their places.
type Diagram []Card

// Draw draws the cards at the top of a box, and their arrows in the rows under them. An arrow whose
// target isn't shown ends in a label, which is written by the function given.
func (d Diagram) Draw(b canvas.Box, label func(link int) string) {
	for i, c := range d {
		c.draw(b)
		if i > 0 && d[i-1].End != c.Start {
			b.Set(c.x-2, 2, '…', canvas.Dim.Style())
		}
	}
	drawArrows(b, d.arrows(label))
}

// MakeClickable gives each card a zone whose value is the card's Start.
func (d Diagram) MakeClickable(b canvas.Box, kind canvas.ZoneKind) {
	for _, c := range d {
		b.Sub(c.x, 0, c.width(), CardRows).LeadsTo(kind, c.Start)
	}
}

// Key explains the colours of the accesses that the diagram has.
func (d Diagram) Key() (key []canvas.Span) {
	if d.has(Read) {
		key = append(key, Read.style().Span(" read "))
	}
	if d.has(Written) {
		key = append(key, Written.style().Span(" written "))
	}
	return key
}

func (d Diagram) has(a Access) bool {
	return slices.ContainsFunc(d, func(c Card) bool {
		return slices.ContainsFunc(c.Fields, func(f Field) bool { return f.Access == a })
	})
}

func (c Card) width() int {
	last := c.Fields[len(c.Fields)-1]
	return last.x + last.width + 1 - c.x
}

func (c Card) draw(b canvas.Box) {
	border := canvas.Faint.Style()
	if c.Main {
		border = canvas.Strong.Style()
	}
	heading := c.Heading
	for len(heading) > 1 && canvas.Width(heading...) >= c.width() {
		heading = heading[:len(heading)-1]
	}
	b.Sub(c.x, 0, c.width(), 1).Print(0, 0, heading...)
	wall := func(x int, glyphs string) {
		for y, glyph := range []rune(glyphs) {
			b.Set(x, 1+y, glyph, border)
		}
	}
	for _, f := range c.Fields {
		wall(f.x-1, "┬│┴")
		f.draw(b.Sub(f.x, 1, f.width, 3), border)
	}
	wall(c.x, "┌│└")
	wall(c.x+c.width()-1, "┐│┘")
}

// draw puts the field's name on the top border, its value under that, and a double line under a
// field that is being accessed.
func (f Field) draw(b canvas.Box, border canvas.Style) {
	b.Repeat(0, 0, b.W, '─', border)
	if len(f.Name) <= b.W {
		b.Print(0, 0, canvas.Dim.Text(f.Name))
	}
	value := f.valueStyle().Span(f.Value)
	b.Repeat(0, 1, b.W, max(f.Fill, ' '), value.Style)
	b.Print(max(0, b.W-canvas.Width(value)+1)/2, 1, value)
	if f.Access == Idle {
		b.Repeat(0, 2, b.W, '─', border)
	} else {
		b.Repeat(0, 2, b.W, '═', f.Access.style().Bg.BoldStyle())
	}
}

// valueStyle shows an access, except where the field's own colour says something more important.
func (f Field) valueStyle() canvas.Style {
	if f.Access == Idle || f.Stretches || f.Style == canvas.AlarmStyle {
		return f.Style
	}
	return f.Access.style()
}
