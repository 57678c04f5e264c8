package view

import (
	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// The contents fill the screen with a course's lessons, under the names of their chapters.
type contents struct {
	*Picker
	notice Notice
	keys   []Key
}

// A contentsRow is a chapter's name, a blank line, or one of the choices.
type contentsRow struct {
	heading string
	choice  int
}

const noChoice = -1

func (p contents) draw(b canvas.Box) {
	title, rest := b.CutTop(1)
	title.Padded().Print(0, 0, brand, canvas.Strong.Bold(" Lessons"))
	rest, keys := rest.CutBottom(1)
	drawKeyHints(keys.Padded(), p.keys, true)
	band, rest := rest.CutTop(1 + 2*min(1, b.H/30))
	story{text: p.Title}.draw(band)
	notice := canvas.Wrap(rest.W-2, p.notice.span())
	rest, below := rest.CutBottom(min(len(notice), 4))
	below.Padded().Paragraph(notice)

	rows, selected := p.rows(b.H >= 30)
	first := max(0, min(selected-rest.H+3, len(rows)-rest.H))
	for y, row := range rows[first:min(len(rows), first+rest.H)] {
		if row.choice == noChoice {
			rest.Print(2, y, canvas.Code.Bold(row.heading))
		} else {
			p.drawChoice(rest.Line(y), row.choice)
		}
	}
	if first+rest.H < len(rows) {
		keys.Padded().PrintRight(0, canvas.Dim.Text("↓ more"))
	}
}

// rows also returns the row of the selected choice.
func (p contents) rows(spaced bool) (rows []contentsRow, selected int) {
	chapter := ""
	for i, choice := range p.Choices {
		if choice.Group != chapter && spaced {
			rows = append(rows, contentsRow{choice: noChoice})
		}
		if choice.Group != chapter {
			rows = append(rows, contentsRow{text.Capital(choice.Group), noChoice})
		}
		if i == p.Selected {
			selected = len(rows)
		}
		chapter = choice.Group
		rows = append(rows, contentsRow{choice: i})
	}
	return rows, selected
}

func (p contents) drawChoice(line canvas.Box, index int) {
	const statusColumn = 62
	choice := p.Choices[index]
	name := canvas.Plain.Text(choice.Name)
	if index == p.Selected {
		name = canvas.Accent.Button().Span(choice.Name + " ")
		line.Print(2, 0, canvas.Accent.Bold("▶"))
	}
	status := canvas.Accent.Text(choice.Summary)
	if choice.Current {
		status = canvas.Good.Text("✓ " + choice.Summary)
	}
	column := line.W
	if status.Text != "" {
		column = min(statusColumn, line.W-canvas.Width(status)-1)
	}
	line.Sub(4, 0, column-5, 1).Print(0, 0, name)
	line.Print(column, 0, status)
	line.LeadsTo(Item.zone(), index)
}
