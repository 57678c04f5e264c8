package view

import "strings"

// A Prompt is a line being typed.
type Prompt struct {
	Label       string
	Text        string
	Cursor      int // in runes
	Placeholder string
	Completions []string
}

func (p Prompt) draw(b box) {
	runes := []rune(p.Text + " ")
	cursor := min(p.Cursor, len(runes)-1)
	x := b.print(0, 0, boldIn(accent, p.Label+" "))
	// Long text slides left, to keep the cursor in view.
	first := cursor
	for width := 0; first > 0 && width < b.w-x-5; first-- {
		width += widthOf(span{text: string(runes[first-1])})
	}
	x = b.print(x, 0, in(strong, string(runes[first:cursor])),
		span{string(runes[cursor]), style{fg: paper, bg: strong, marked: true}}, in(strong, string(runes[cursor+1:])))
	if p.Text == "" {
		b.print(x, 0, in(dim, p.Placeholder))
	} else if len(p.Completions) > 0 && x+8 < b.w {
		b.print(x, 0, in(faint, "  tab: "), in(dim, strings.Join(p.Completions, " ")))
	}
}
