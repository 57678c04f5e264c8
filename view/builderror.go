package view

import (
	"slices"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// A buildError is the panel with the compiler's own words about an allocator that doesn't build.
type buildError string

func (p buildError) height(_, screenHeight int) panelHeight {
	return panelHeight{least: min(screenHeight/2, strings.Count(string(p), "\n")+3)}
}

func (p buildError) draw(b canvas.Box) {
	lines := text.Lines(string(p))
	if len(lines) > b.H-1 {
		lines = fromFirstError(lines)
	}
	title := "Build"
	if heading, ok := strings.CutSuffix(lines[0], ":"); ok {
		title, lines = heading, lines[1:]
	}
	inside, y := b.Border(canvas.Bad, canvas.Bad.Bold(title)).Padded(), 0
	for _, line := range lines {
		// An indented line is not wrapped, so that the compiler's caret stays under the right place.
		rows := [][]canvas.Span{{canvas.Plain.Text(line)}}
		if !strings.HasPrefix(line, " ") {
			rows = canvas.Wrap(inside.W, canvas.Strong.Text(line))
		}
		inside.Sub(0, y, inside.W, inside.H).Paragraph(rows)
		y += len(rows)
	}
	b.Footnote(canvas.Dim.Text("save it again, or "), canvas.Plain.Bold("esc"), canvas.Dim.Text(" to hide this"))
}

// fromFirstError keeps the heading, and drops the warnings between it and the first error.
func fromFirstError(lines []string) []string {
	warnings := slices.IndexFunc(lines[1:], func(line string) bool { return strings.Contains(line, "error") })
	return slices.Delete(lines, 1, 1+max(0, warnings))
}
