package view

import (
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
)

// A box is a rectangle of the screen. Coordinates are its own, and whatever is
// drawn outside it is dropped.
type box struct {
	screen     *Screen
	x, y, w, h int
}

func (b box) sub(x, y, w, h int) box {
	x, y = max(0, min(x, b.w)), max(0, min(y, b.h))
	return box{b.screen, b.x + x, b.y + y, max(0, min(w, b.w-x)), max(0, min(h, b.h-y))}
}

func (b box) cutTop(rows int) (top, rest box) {
	return b.sub(0, 0, b.w, rows), b.sub(0, rows, b.w, b.h)
}
func (b box) cutLeft(columns int) (left, rest box) {
	return b.sub(0, 0, columns, b.h), b.sub(columns, 0, b.w, b.h)
}
func (b box) cutBottom(rows int) (rest, bottom box)  { return b.cutTop(max(0, b.h-rows)) }
func (b box) cutRight(columns int) (rest, right box) { return b.cutLeft(max(0, b.w-columns)) }
func (b box) line(y int) box                         { return b.sub(0, y, b.w, 1) }
func (b box) padded() box                            { return b.sub(1, 0, b.w-2, b.h) }

// at returns a cell, or a stray one if it is outside the box.
func (b box) at(x, y int) *cell {
	if x < 0 || y < 0 || x >= b.w || y >= b.h {
		return new(cell)
	}
	return &b.screen.cells[(b.y+y)*b.screen.width+b.x+x]
}

// set draws a glyph. Half of a wide character can't be left behind.
func (b box) set(x, y int, r rune, s style) {
	if x < 0 || y < 0 || x >= b.w || y >= b.h {
		return
	}
	row, at := b.screen.row(b.y+y), b.x+x
	if row[at].r == wideTail {
		row[at-1].r = ' '
	}
	if at+1 < len(row) && row[at+1].r == wideTail {
		row[at+1].r = ' '
	}
	row[at] = cell{r, s}
}

func (b box) repeat(x, y, count int, r rune, s style) {
	for i := range min(count, b.w-x) {
		b.set(x+i, y, r, s)
	}
}

func (b box) clickable(kind TargetKind, value func(x, y int) int) {
	b.screen.zones = append(b.screen.zones, zone{b, kind, value})
}

func (b box) leadsTo(kind TargetKind, value int) {
	b.clickable(kind, func(int, int) int { return value })
}

// A span is text in one style.
type span struct {
	text string
	style
}

func in(i ink, s string) span     { return span{s, fg(i)} }
func boldIn(i ink, s string) span { return span{s, bold(i)} }

// print draws spans from a column on, and returns the column after them. Text
// that doesn't fit ends in an ellipsis.
func (b box) print(x, y int, spans ...span) int {
	for _, s := range spans {
		for char, width := range characters(s.text) {
			if x+width > b.w {
				b.set(min(x, b.w-1), y, '…', s.style)
				return b.w
			}
			b.put(x, y, char, width, s.style)
			x += width
		}
	}
	return x
}

func (b box) put(x, y int, char string, width int, s style) {
	if x < 0 {
		return
	}
	r, size := utf8.DecodeRuneInString(char)
	if size < len(char) {
		b.screen.clusters = append(b.screen.clusters, char)
		r = -rune(len(b.screen.clusters))
	}
	if width == 2 {
		b.set(x+1, y, ' ', s)
	}
	b.set(x, y, r, s)
	if width == 2 {
		b.at(x+1, y).r = wideTail
	}
}

func (b box) printRight(y int, spans ...span) { b.print(max(0, b.w-widthOf(spans...)), y, spans...) }

// printWhole draws as many of the groups as fit whole, with gaps between them.
func (b box) printWhole(y int, gap string, groups ...[]span) {
	x := 0
	for _, group := range groups {
		if x > 0 {
			group = append([]span{{text: gap}}, group...)
		}
		if x+widthOf(group...) <= b.w {
			x = b.print(x, y, group...)
		}
	}
}

// frame draws a border with a title, and returns what is inside.
func (b box) frame(border ink, title ...span) box {
	if b.w < 2 || b.h < 2 {
		return b.sub(0, 0, 0, 0)
	}
	lines, s := lipgloss.RoundedBorder(), fg(border)
	glyph := func(piece string) rune { return []rune(piece)[0] }
	b.repeat(0, 0, b.w, glyph(lines.Top), s)
	b.repeat(0, b.h-1, b.w, glyph(lines.Bottom), s)
	for y := range b.h {
		b.set(0, y, glyph(lines.Left), s)
		b.set(b.w-1, y, glyph(lines.Right), s)
	}
	b.set(0, 0, glyph(lines.TopLeft), s)
	b.set(b.w-1, 0, glyph(lines.TopRight), s)
	b.set(0, b.h-1, glyph(lines.BottomLeft), s)
	b.set(b.w-1, b.h-1, glyph(lines.BottomRight), s)
	b.inscribe(0, title...)
	return b.sub(1, 1, b.w-2, b.h-2)
}

// inscribe writes on a row of the box's border.
func (b box) inscribe(y int, spans ...span) {
	if len(spans) == 0 {
		return
	}
	border := b.sub(1, y, b.w-2, 1)
	border.set(0, 0, ' ', style{})
	border.set(border.sub(0, 0, border.w-1, 1).print(1, 0, spans...), 0, ' ', style{})
}

// inscribeRight is inscribe at the border's other end, if nothing is written there.
func (b box) inscribeRight(y int, spans ...span) {
	_, end := b.cutRight(widthOf(spans...) + 4)
	for x := range end.w - 1 {
		if end.at(x, y).r != '─' {
			return
		}
	}
	end.inscribe(y, spans...)
}

// flow draws groups from a row on, as many to a row as fit whole. It returns the
// row after them.
func (b box) flow(y int, gap int, groups ...[]span) int {
	x := 0
	for _, group := range groups {
		if x > 0 && x+widthOf(group...) > b.w {
			x, y = 0, y+1
		}
		x = b.print(x, y, group...) + gap
	}
	return y + 1
}

// rule draws a heading on a row, with a dotted line after it.
func (b box) rule(y int, heading string) {
	b.repeat(b.print(0, y, in(dim, heading+" ")), y, b.w, '┄', fg(faint))
}

// firstShown scrolls a list so that one item is as near the middle as it can be.
func firstShown(item, items, rows int) int { return max(0, min(item-rows/2, items-rows)) }
