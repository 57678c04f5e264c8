package view

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

// A Screen is a drawn frame.
type Screen struct {
	// Window is the part of the heap that the map shows.
	Window Window
	// Scroll is how far the help or the hex dump could really be scrolled.
	Scroll int

	theme         *Theme
	width, height int
	cells         []cell
	clusters      []string // characters that take more than one rune
	zones         []zone
}

// A cell holds a rune; or, if negative, an index into clusters; or wideTail.
type cell struct {
	r rune
	style
}

// wideTail is the second cell of a wide character.
const wideTail = 0

func newScreen(state State) (*Screen, box) {
	s := &Screen{theme: state.Theme, width: max(state.Width, 0), height: max(state.Height, 0)}
	if state.Spent != nil {
		s.cells = state.Spent.cells[:0]
	}
	s.cells = slices.Grow(s.cells, s.width*s.height)[:s.width*s.height]
	for i := range s.cells {
		s.cells[i] = cell{r: ' '}
	}
	return s, box{s, 0, 0, s.width, s.height}
}

func (s *Screen) row(y int) []cell { return s.cells[y*s.width : (y+1)*s.width] }

// String returns the screen's lines with their escape sequences.
func (s *Screen) String() string {
	out := s.theme.buffer[:0]
	for y := range s.height {
		if y > 0 {
			out = append(out, '\n')
		}
		for row := s.row(y); len(row) > 0; {
			n := runLength(row)
			before, after := s.theme.escape(row[0].style)
			out = append(out, before...)
			out = s.appendCells(out, row[:n])
			out = append(out, after...)
			row = row[n:]
		}
	}
	s.theme.buffer = out
	return string(out)
}

// runLength counts the cells that share the first one's style.
func runLength(row []cell) int {
	n := 1
	for n < len(row) && row[n].style == row[0].style {
		n++
	}
	return n
}

func (s *Screen) appendCells(out []byte, cells []cell) []byte {
	for _, c := range cells {
		switch {
		case c.r > 0 && c.r < 0x80:
			out = append(out, byte(c.r))
		case s.theme.ASCII:
			out = append(out, cmp.Or(asciiGlyphs[c.r], '?'))
		case c.r < 0:
			out = append(out, s.clusters[-c.r-1]...)
		case c.r != wideTail:
			out = utf8.AppendRune(out, c.r)
		}
	}
	return out
}

// A TargetKind says what a click is on.
type TargetKind uint8

// The things that can be clicked.
const (
	Nothing   TargetKind = iota
	MapCell              // the value is an address
	Addresses            // the map's row labels
	ListedAt             // an entry of the free list; the value is its address
	Timeline             // the value is a call, and it can be dragged
	CallLine             // a line of the trace; the value is its call
	Item                 // a row of a picker or the fault list; the value is its index
	Dump                 // the inspector
)

// A Target is what lies under a cell.
type Target struct {
	Kind  TargetKind
	Value int
}

type zone struct {
	box
	kind  TargetKind
	value func(x, y int) int
}

// At returns what a click on a cell would hit.
func (s *Screen) At(x, y int) Target {
	for i := len(s.zones) - 1; i >= 0; i-- {
		if z := s.zones[i]; z.x <= x && x < z.x+z.w && z.y <= y && y < z.y+z.h {
			return Target{z.kind, z.value(x-z.x, y-z.y)}
		}
	}
	return Target{}
}

// Drag is At for a drag that began at another cell: it stays with that zone,
// wherever the mouse has strayed.
func (s *Screen) Drag(fromX, fromY, x int) Target {
	for _, z := range s.zones {
		if z.kind == Timeline && z.x <= fromX && fromX < z.x+z.w && z.y <= fromY && fromY < z.y+z.h {
			return Target{Timeline, z.value(max(0, min(x-z.x, z.w-1)), 0)}
		}
	}
	return Target{}
}
