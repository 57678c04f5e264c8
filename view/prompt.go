package view

import (
	"strings"

	"heapscope/internal/canvas"
)

// A Prompt is a line being typed.
type Prompt struct {
	Label       string
	Text        string
	Cursor      int // the cursor's position, counted in runes
	Placeholder string
	Completions []string
}

func (p Prompt) draw(b canvas.Box) {
	runes := []rune(p.Text + " ")
	cursor := min(p.Cursor, len(runes)-1)
	x := b.Print(0, 0, canvas.Accent.Bold(p.Label+" "))
	// Long text slides left, to keep the cursor in view.
	first := cursor
	for width := 0; first > 0 && width < b.W-x-5; first-- {
		width += canvas.TextWidth(string(runes[first-1]))
	}
	x = b.Print(x, 0, canvas.Strong.Text(string(runes[first:cursor])),
		canvas.Style{Fg: canvas.Paper, Bg: canvas.Strong, Marked: true}.Span(string(runes[cursor])), canvas.Strong.Text(string(runes[cursor+1:])))
	if p.Text == "" {
		b.Print(x, 0, canvas.Dim.Text(p.Placeholder))
	} else if len(p.Completions) > 0 && x+8 < b.W {
		b.Print(x, 0, canvas.Faint.Text("  tab: "), canvas.Dim.Text(strings.Join(p.Completions, " ")))
	}
}
