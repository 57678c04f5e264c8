package view

import (
	"fmt"

	"heapscope/internal/canvas"
)

// A Picker is a filtered list to choose from.
type Picker struct {
	Title    string
	Filter   Prompt
	Choices  []Choice
	Selected int
}

// A Choice is one row of a picker.
type Choice struct {
	Name, Group, Summary string
	Current              bool
}

func (picker *Picker) draw(b canvas.Box) {
	width := min(b.W, 100)
	b = b.Sub((b.W-width)/2, 0, width, b.H)
	inside := b.Border(canvas.Accent, canvas.Strong.Bold(picker.Title))
	filter, rows := inside.CutTop(1 + min(1, inside.H/20))
	picker.Filter.draw(filter.Padded())
	if len(picker.Choices) == 0 {
		rows.Padded().Print(0, 0, canvas.Dim.Text("Nothing matches."))
		return
	}
	b.Footnote(canvas.Dim.Text(fmt.Sprintf("%d of %d", picker.Selected+1, len(picker.Choices))))
	nameWidth, groupWidth := 0, 0
	for _, choice := range picker.Choices {
		nameWidth = max(nameWidth, canvas.TextWidth(choice.Name))
		groupWidth = max(groupWidth, len(choice.Group))
	}
	first := canvas.FirstShown(picker.Selected, len(picker.Choices), rows.H)
	for y, choice := range picker.Choices[first:min(len(picker.Choices), first+rows.H)] {
		line, mark, name, summary := rows.Line(y), canvas.Good.Text(" "), canvas.Plain.Bold(choice.Name), canvas.Dim.Text(choice.Summary)
		if choice.Current {
			mark.Text = "●"
		}
		if first+y == picker.Selected {
			mark = canvas.Accent.Bold("▶")
			name.Style = canvas.Accent.BoldStyle()
			summary.Style = canvas.Strong.Style()
		}
		line.Print(0, 0, mark)
		if y == 0 || choice.Group != picker.Choices[first+y-1].Group {
			line.Print(2, 0, canvas.Dim.Text(choice.Group))
		}
		x := 2 + groupWidth + min(groupWidth, 1)
		line.Sub(x, 0, line.W*2/3, 1).Print(0, 0, name)
		line.Print(x+min(nameWidth, line.W*2/3)+1, 0, summary)
		line.LeadsTo(Item.zone(), first+y)
	}
}
