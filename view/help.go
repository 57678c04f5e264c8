package view

import (
	"cmp"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
)

// Help lists every key and command, or explains every figure.
type Help struct {
	Sections []HelpSection
	Scroll   int
	Glossary bool   // The glossary is shown instead of the keys.
	Title    string // "Keys" if it is empty
}

// A HelpSection is a group of keys.
type HelpSection struct {
	Title string
	Keys  []Key
}

func (s HelpSection) lines() [][]canvas.Span {
	width := 0
	for _, k := range s.Keys {
		width = max(width, canvas.TextWidth(k.Keys))
	}
	lines := [][]canvas.Span{{canvas.Accent.Bold(s.Title)}}
	for _, k := range s.Keys {
		gap := strings.Repeat(" ", width-canvas.TextWidth(k.Keys)+2)
		lines = append(lines, []canvas.Span{canvas.Strong.Bold(k.Keys), canvas.Plain.Text(gap + k.Does)})
	}
	return append(lines, nil)
}

// The helpPage shows the keys or the glossary.
type helpPage struct {
	*Help
	now *moment.Moment
}

// A helpLayout is columns of lines, and how far they are scrolled.
type helpLayout struct {
	columns [][][]canvas.Span
	scroll  int
	more    bool // There are more lines below.
}

func (p helpPage) layOut(b canvas.Box) (page helpLayout) {
	width, rows := b.W-4, b.H-2
	if p.Glossary {
		page.columns = [][][]canvas.Span{glossary{figuresAt(p.now)}.lines(min(width, 130))}
	} else {
		page.columns = intoColumns(p.Sections, width)
	}
	longest := 0
	for _, column := range page.columns {
		longest = max(longest, len(column)-1)
	}
	page.scroll = max(0, min(p.Scroll, longest-rows))
	page.more = page.scroll+rows < longest
	return page
}

// intoColumns shares the sections among as many columns as fit. Each goes to the column that is shortest
// so far.
func intoColumns(sections []HelpSection, width int) [][][]canvas.Span {
	columnWidth := 38
	for _, section := range sections {
		for _, line := range section.lines() {
			if needs := canvas.Width(line...); needs > columnWidth+10 {
				columnWidth = needs + 2
			}
		}
	}
	columns := make([][][]canvas.Span, max(1, min(width/columnWidth, 4)))
	for _, section := range sections {
		shortest := 0
		for i := range columns {
			if len(columns[i]) < len(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] = append(columns[shortest], section.lines()...)
	}
	return columns
}

func (p helpPage) draw(b canvas.Box) {
	title := []canvas.Span{canvas.Strong.Bold(cmp.Or(p.Title, "Keys")), canvas.Dim.Text(" · "), canvas.Plain.Bold("tab"), canvas.Dim.Text(" for the glossary")}
	if p.Glossary {
		title = []canvas.Span{canvas.Strong.Bold("Glossary"), canvas.Dim.Text(" · worked with the numbers now on screen")}
	}
	inside := b.Border(canvas.Accent, title...).Padded()
	page := p.layOut(b)
	if page.more {
		b.Footnote(canvas.Accent.Bold("↓ more"))
	}
	for i, column := range page.columns {
		width := inside.W / len(page.columns)
		for y, line := range column[min(page.scroll, len(column)):] {
			inside.Sub(i*width, 0, width, inside.H).Print(0, y, line...)
		}
	}
}
