package view

import (
	"fmt"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// A listing is a source file with one line of interest. The panes that show C share it.
type listing struct {
	lines       []string
	at          int  // the line to keep in view, counting from 1
	highlighted bool // That line is the one being run.
	wrong       bool // Something has gone wrong on it.
}

// draw returns what is left of the highlighted line's row, after its code.
func (l listing) draw(b canvas.Box) (rest canvas.Box) {
	first := canvas.FirstShown(l.at-1, len(l.lines), b.H)
	shown := outdent(l.lines[first:min(len(l.lines), first+b.H)])
	numberWidth := text.Digits(first + len(shown))
	for y, code := range shown {
		number := fmt.Sprintf("%*d  ", numberWidth, first+y+1)
		if first+y+1 == l.at && l.highlighted {
			rest = drawCurrentLine(b.Line(y), number+code, l.wrong)
		} else {
			b.Print(2, y, canvas.Faint.Text(number), codeInk(code).Text(code))
		}
	}
	return rest
}

// drawCurrentLine highlights a whole row of code, and returns what is left of the row.
func drawCurrentLine(row canvas.Box, code string, wrong bool) (rest canvas.Box) {
	style := canvas.Accent.BoldOn(canvas.AccentSurface)
	if wrong {
		style = canvas.Bad.BoldOn(canvas.BadSurface)
	}
	row.Repeat(0, 0, row.W, ' ', style)
	end := row.Print(0, 0, style.Span("▶ "+code))
	_, rest = row.CutLeft(end + 1)
	return rest
}

// codeInk dims a line that is only a comment.
func codeInk(code string) canvas.Ink {
	code = strings.TrimSpace(code) + " "
	for _, start := range []string{"//", "/*", "* ", "*/"} {
		if strings.HasPrefix(code, start) {
			return canvas.Dim
		}
	}
	return canvas.Plain
}

// outdent makes lines safe to show. If they are all deeply indented, it removes most of that indent.
func outdent(lines []string) (shown []string) {
	const kept, tab, longest = 4, 4, 500
	common := longest
	for _, line := range lines {
		line = text.Safe(text.Untab(strings.TrimRight(text.Clip(line, longest), " \t"), tab))
		shown = append(shown, line)
		if line != "" {
			common = min(common, len(line)-len(strings.TrimLeft(line, " ")))
		}
	}
	for i, line := range shown {
		shown[i] = line[min(len(line), max(0, common-kept)):]
	}
	return shown
}
