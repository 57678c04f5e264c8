package canvas

import "unicode/utf8"

// A Box is a rectangle of a canvas. Its methods count columns and rows from its own top left corner,
// and whatever is drawn outside it is dropped. A Box that has no canvas can be cut up, which is
// enough to work out a layout, but it can't be drawn on.
type Box struct {
	canvas     *Canvas
	X, Y, W, H int
}

// Theme returns the theme of the box's canvas.
func (b Box) Theme() *Theme { return b.canvas.theme }

// Sub returns a rectangle inside the box, made smaller if it would stick out.
func (b Box) Sub(x, y, w, h int) Box {
	x = max(0, min(x, b.W))
	y = max(0, min(y, b.H))
	return Box{b.canvas, b.X + x, b.Y + y, max(0, min(w, b.W-x)), max(0, min(h, b.H-y))}
}

// CutTop cuts some rows off the top.
func (b Box) CutTop(rows int) (top, rest Box) {
	return b.Sub(0, 0, b.W, rows), b.Sub(0, rows, b.W, b.H)
}

// CutLeft cuts some columns off the left.
func (b Box) CutLeft(columns int) (left, rest Box) {
	return b.Sub(0, 0, columns, b.H), b.Sub(columns, 0, b.W, b.H)
}

// CutBottom cuts some rows off the bottom.
func (b Box) CutBottom(rows int) (rest, bottom Box) { return b.CutTop(max(0, b.H-rows)) }

// CutRight cuts some columns off the right.
func (b Box) CutRight(columns int) (rest, right Box) { return b.CutLeft(max(0, b.W-columns)) }

// Line returns one row.
func (b Box) Line(y int) Box { return b.Sub(0, y, b.W, 1) }

// Padded returns the box without its first and last columns.
func (b Box) Padded() Box { return b.Sub(1, 0, b.W-2, b.H) }

func (b Box) contains(x, y int) bool { return x >= 0 && y >= 0 && x < b.W && y < b.H }

// At returns a cell, or the zero Cell if the position is outside the box.
func (b Box) At(x, y int) Cell {
	if !b.contains(x, y) {
		return Cell{}
	}
	return b.canvas.Row(b.Y + y)[b.X+x]
}

// Put draws one cell. If that covers half of a wide character, the other half is blanked.
func (b Box) Put(x, y int, c Cell) {
	if b.contains(x, y) {
		b.canvas.put((b.Y+y)*b.canvas.width+b.X+x, c)
	}
}

// put needs no check for the end of a row, because a row never starts with half of a character.
func (c *Canvas) put(at int, cell Cell) {
	if c.cells[at].Rune == wideTail {
		c.cells[at-1].Rune = ' '
	}
	if at+1 < len(c.cells) && c.cells[at+1].Rune == wideTail {
		c.cells[at+1].Rune = ' '
	}
	c.cells[at] = cell
}

// Set draws one of the program's own glyphs. Text from a user must go through [Box.Print].
func (b Box) Set(x, y int, r rune, s Style) { b.Put(x, y, Cell{r, s}) }

// Repeat draws a glyph several times along a row.
func (b Box) Repeat(x, y, count int, r rune, s Style) {
	for i := range min(count, b.W-x) {
		b.Set(x+i, y, r, s)
	}
}

// Print draws text from a column on, and returns the column after it. Text that doesn't fit ends
// in an ellipsis.
func (b Box) Print(x, y int, spans ...Span) int {
	for _, s := range spans {
		for char, width := range characters(s.Text) {
			if x+width > b.W {
				b.Set(min(x, b.W-1), y, '…', s.Style)
				return b.W
			}
			b.putCharacter(x, y, char, width, s.Style)
			x += width
		}
	}
	return x
}

func (b Box) putCharacter(x, y int, char string, width int, s Style) {
	if !b.contains(x, y) {
		return
	}
	r, size := utf8.DecodeRuneInString(char)
	if size < len(char) {
		b.canvas.clusters = append(b.canvas.clusters, char)
		r = -rune(len(b.canvas.clusters))
	}
	b.Set(x, y, r, s)
	if width == 2 {
		b.Put(x+1, y, Cell{wideTail, s})
	}
}

// PrintRight draws text against the right edge.
func (b Box) PrintRight(y int, spans ...Span) { b.Print(max(0, b.W-Width(spans...)), y, spans...) }

// CeilDiv divides and rounds up. It says, for example, how many rows some items need.
func CeilDiv(a, b int) int { return (a + b - 1) / b }

// FirstShown returns the first item to show of a list that is scrolled so that one item is as near
// the middle as it can be.
func FirstShown(item, items, rows int) int { return max(0, min(item-rows/2, items-rows)) }
