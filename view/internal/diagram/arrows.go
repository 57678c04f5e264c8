package diagram

import (
	"slices"

	"heapscope/internal/canvas"
)

// An arrow goes down from a field to one of the rows under the cards, along that row, and up to the
// card that the field points to. If that card isn't shown, the arrow is a stub that ends in a label.
type arrow struct {
	from, to int // columns
	stub     string
	style    canvas.Style
}

func (a arrow) left() int   { return min(a.from, a.to) }
func (a arrow) right() int  { return max(a.from, a.to) }
func (a arrow) length() int { return a.right() - a.left() }

func (a arrow) overlaps(other arrow) bool {
	return other.left() <= a.right() && a.left() <= other.right()
}

// arrows lists the arrows with the most important first, since there may not be room for them all.
// Forward arrows come before backward ones, short before long, and stubs last.
func (d Diagram) arrows(label func(link int) string) []arrow {
	var forward, backward, stubs []arrow
	arrivals := make([]int, len(d)) // Arrows to the same card end side by side.
	for _, c := range d {
		for _, f := range c.Fields {
			a := arrow{from: f.x + f.width/2, style: canvas.Good.Style()}
			target := slices.IndexFunc(d, func(other Card) bool { return other.Start == f.Link })
			if f.Link < 0 || target < 0 && f.Backward {
				continue
			}
			if target < 0 {
				a.stub = "▶ " + label(f.Link)
				a.to = a.from + canvas.TextWidth(a.stub)
				stubs = append(stubs, a)
				continue
			}
			a.to = d[target].x + 1 + 2*arrivals[target]
			arrivals[target]++
			if f.Backward {
				a.style = canvas.Dim.Style()
				backward = append(backward, a)
			} else {
				forward = append(forward, a)
			}
		}
	}
	byLength := func(a, b arrow) int { return a.length() - b.length() }
	slices.SortStableFunc(forward, byLength)
	slices.SortStableFunc(backward, byLength)
	return slices.Concat(forward, backward, stubs)
}

// drawArrows gives each arrow the highest row where it overlaps no other, and drops it if there is none.
func drawArrows(b canvas.Box, arrows []arrow) {
	rows := make([][]arrow, max(0, b.H-CardRows))
	for _, a := range arrows {
		hasRoom := func(row []arrow) bool { return !slices.ContainsFunc(row, a.overlaps) }
		if i := slices.IndexFunc(rows, hasRoom); i >= 0 {
			rows[i] = append(rows[i], a)
		}
	}
	// The lower rows are drawn later, so their vertical lines cross over the higher arrows.
	for i, row := range rows {
		for _, a := range row {
			a.draw(b, CardRows+i)
		}
	}
	// The labels are drawn last, so that no line crosses one.
	for i, row := range rows {
		for _, a := range row {
			b.Print(a.from+1, CardRows+i, a.style.Span(a.stub))
		}
	}
}

func (a arrow) draw(b canvas.Box, row int) {
	vertical := func(x int, top rune) {
		b.Set(x, CardRows-1, top, a.style)
		for y := CardRows; y < row; y++ {
			b.Set(x, y, '│', a.style)
		}
	}
	vertical(a.from, '┬')
	if a.stub != "" {
		b.Set(a.from, row, '╰', a.style)
		return
	}
	vertical(a.to, '▲')
	b.Repeat(a.left(), row, a.length(), '─', a.style)
	b.Set(a.left(), row, '╰', a.style)
	b.Set(a.right(), row, '╯', a.style)
}
