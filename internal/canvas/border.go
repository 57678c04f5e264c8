package canvas

import "github.com/charmbracelet/lipgloss"

// Border draws a border with a title along the box's edges, and returns the box inside it.
func (b Box) Border(ink Ink, title ...Span) Box {
	if b.W < 2 || b.H < 2 {
		return b.Sub(0, 0, 0, 0)
	}
	lines, s := lipgloss.RoundedBorder(), ink.Style()
	glyph := func(piece string) rune { return []rune(piece)[0] }
	b.Repeat(0, 0, b.W, glyph(lines.Top), s)
	b.Repeat(0, b.H-1, b.W, glyph(lines.Bottom), s)
	for y := range b.H {
		b.Set(0, y, glyph(lines.Left), s)
		b.Set(b.W-1, y, glyph(lines.Right), s)
	}
	b.Set(0, 0, glyph(lines.TopLeft), s)
	b.Set(b.W-1, 0, glyph(lines.TopRight), s)
	b.Set(0, b.H-1, glyph(lines.BottomLeft), s)
	b.Set(b.W-1, b.H-1, glyph(lines.BottomRight), s)
	b.Label(0, title...)
	return b.Sub(1, 1, b.W-2, b.H-2)
}

// Label writes at the left end of a border's top or bottom row, with a space on each side.
func (b Box) Label(y int, spans ...Span) {
	if len(spans) == 0 {
		return
	}
	border := b.Sub(1, y, b.W-2, 1)
	end := border.Sub(0, 0, border.W-1, 1).Print(1, 0, spans...)
	border.Set(0, 0, ' ', Style{})
	border.Set(end, 0, ' ', Style{})
}

// Footnote writes on the bottom row of a border.
func (b Box) Footnote(spans ...Span) { b.Label(b.H-1, spans...) }

// LabelRight writes at the right end of a border's row, unless something is written there already.
func (b Box) LabelRight(y int, spans ...Span) {
	_, end := b.CutRight(Width(spans...) + 4)
	for x := range end.W - 1 {
		if end.At(x, y).Rune != '─' {
			return
		}
	}
	end.Label(y, spans...)
}

// Rule draws a heading with a dotted line after it.
func (b Box) Rule(y int, heading string) {
	x := b.Print(0, y, Dim.Text(heading+" "))
	b.Repeat(x, y, b.W, '┄', Faint.Style())
}
