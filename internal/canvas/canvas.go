// Package canvas is a grid of styled cells that can be turned into a terminal's text. It knows
// nothing about heaps.
//
// Drawing is done through a [Box], which is a rectangle of the grid that drops whatever falls
// outside it. So no line can grow wider than the terminal. All text goes through [Box.Print], which
// replaces control characters, so a user's text can never become an escape sequence.
//
//	c := canvas.New(40, 5, theme, nil)
//	inside := c.Box().Border(canvas.Faint, canvas.Strong.Bold("Title"))
//	inside.Print(0, 0, canvas.Dim.Text("size "), canvas.Plain.Bold("512"))
//	fmt.Print(c.String())
//
// Asking Lip Gloss to style every cell would be too slow for a large picture. Instead it renders
// each [Style] once, and those escape sequences are reused for every run of cells with that style.
package canvas

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

// A Canvas is a grid of cells, with the zones that can be clicked.
type Canvas struct {
	theme         *Theme
	width, height int
	cells         []Cell
	clusters      []string // the characters that are made of more than one rune
	zones         []zone
}

// A Cell is one column of one row. A negative Rune stands for one of the canvas's clusters.
type Cell struct {
	Rune rune
	Style
}

// wideTail is the Rune of the second cell of a character that is two columns wide.
const wideTail = 0

// New returns a blank canvas. If old is not nil, its memory is reused, and it must not be used again.
func New(width, height int, theme *Theme, old *Canvas) *Canvas {
	c := &Canvas{theme: theme, width: max(width, 0), height: max(height, 0)}
	if old != nil {
		c.cells = old.cells[:0]
	}
	c.cells = slices.Grow(c.cells, c.width*c.height)[:c.width*c.height]
	for i := range c.cells {
		c.cells[i] = Cell{Rune: ' '}
	}
	return c
}

// Box returns the box that covers the whole canvas.
func (c *Canvas) Box() Box { return Box{canvas: c, W: c.width, H: c.height} }

// Size returns the number of columns and rows.
func (c *Canvas) Size() (width, height int) { return c.width, c.height }

// Row returns the cells of one row.
func (c *Canvas) Row(y int) []Cell { return c.cells[y*c.width : (y+1)*c.width] }

// RGB returns an ink's colour in the canvas's theme, written like "#56b4e9".
func (c *Canvas) RGB(i Ink) string { return c.theme.rgb(i) }

// String returns the rows with their escape sequences.
func (c *Canvas) String() string {
	out := c.theme.buffer[:0]
	for y := range c.height {
		if y > 0 {
			out = append(out, '\n')
		}
		out = c.appendRow(out, c.Row(y))
	}
	c.theme.buffer = out
	return string(out)
}

func (c *Canvas) appendRow(out []byte, row []Cell) []byte {
	for len(row) > 0 {
		n := runLength(row)
		before, after := c.theme.escapes(row[0].Style)
		out = append(out, before...)
		out = c.appendCharacters(out, row[:n])
		out = append(out, after...)
		row = row[n:]
	}
	return out
}

// runLength counts how many cells at the start of a row have the same style.
func runLength(row []Cell) int {
	n := 1
	for n < len(row) && row[n].Style == row[0].Style {
		n++
	}
	return n
}

// Text returns the characters of some of the canvas's cells, without their styles.
func (c *Canvas) Text(cells []Cell) string { return string(c.appendCharacters(nil, cells)) }

func (c *Canvas) appendCharacters(out []byte, cells []Cell) []byte {
	for _, cell := range cells {
		switch r := cell.Rune; {
		case r > 0 && r < utf8.RuneSelf:
			out = append(out, byte(r))
		case c.theme.ASCII:
			out = append(out, cmp.Or(asciiGlyphs[r], '?'))
		case r < 0:
			out = append(out, c.clusters[-r-1]...)
		case r != wideTail:
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}
