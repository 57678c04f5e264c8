package canvas

// This file has ways to arrange several pieces in a box.

// PrintWhole draws groups of text along a row, with gaps between them. It leaves out any group
// that would have to be cut.
func (b Box) PrintWhole(y int, gap string, groups ...[]Span) {
	x := 0
	for _, group := range groups {
		if x > 0 {
			group = append([]Span{{Text: gap}}, group...)
		}
		if x+Width(group...) <= b.W {
			x = b.Print(x, y, group...)
		}
	}
}

// Flow draws groups of text from row y on, and starts a new row when a group would not fit whole.
// It returns the row after the last group.
func (b Box) Flow(y int, gap int, groups ...[]Span) int {
	x := 0
	for _, group := range groups {
		if x > 0 && x+Width(group...) > b.W {
			x = 0
			y++
		}
		x = b.Print(x, y, group...) + gap
	}
	return y + 1
}

// Paragraph draws lines of text. If there are too many, the last one that fits ends in an ellipsis.
func (b Box) Paragraph(lines [][]Span) {
	for y, line := range lines {
		x := b.Print(0, y, line...)
		if y == b.H-1 && len(lines) > b.H {
			b.Set(min(x, b.W-1), y, '…', Dim.Style())
		}
	}
}

// Table draws rows of equal length with their columns lined up.
func (b Box) Table(rows [][]Span) {
	x := 0
	for column := range rows[0] {
		width := 0
		for y, row := range rows {
			if x < b.W {
				b.Print(x, y, row[column])
			}
			width = max(width, Width(row[column]))
		}
		x += width + min(width, 2)
	}
}

// Bar draws one column of a bar chart. The value most fills the box's height, and any value above
// 0 is visible.
func (b Box) Bar(x, value, most int, s Style) {
	eighths := CeilDiv(value*8*b.H, max(most, 1))
	for y := range b.H {
		if level := min(eighths-8*y, 8); level > 0 {
			b.Set(x, b.H-1-y, BarGlyphs[level], s)
		}
	}
}

// MarkMore draws arrows at the end of the first row to show which ways a scrolled list goes on.
func (b Box) MarkMore(up, down bool) {
	arrows := ""
	if up {
		arrows = "↑"
	}
	if down {
		arrows += "↓"
	}
	b.PrintRight(0, Dim.Text(arrows))
}
