package view

import "fmt"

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

func (p *painter) picker(b box) {
	picker := p.Picker
	width := min(b.w, 100)
	b = b.sub((b.w-width)/2, 0, width, b.h)
	inside := b.frame(accent, boldIn(strong, picker.Title))
	filter, rows := inside.cutTop(1 + min(1, inside.h/20))
	picker.Filter.draw(filter.padded())
	if len(picker.Choices) == 0 {
		rows.padded().print(0, 0, in(dim, "Nothing matches."))
		return
	}
	b.inscribe(b.h-1, in(dim, fmt.Sprintf("%d of %d", picker.Selected+1, len(picker.Choices))))
	nameWidth, groupWidth := 0, 0
	for _, choice := range picker.Choices {
		nameWidth = max(nameWidth, widthOf(in(plain, choice.Name)))
		groupWidth = max(groupWidth, len(choice.Group))
	}
	first := firstShown(picker.Selected, len(picker.Choices), rows.h)
	for y, choice := range picker.Choices[first:min(len(picker.Choices), first+rows.h)] {
		line, mark, name, summary := rows.line(y), in(good, " "), boldIn(plain, choice.Name), in(dim, choice.Summary)
		if choice.Current {
			mark.text = "●"
		}
		if first+y == picker.Selected {
			mark = boldIn(accent, "▶")
			name.style = bold(accent)
			summary.style = fg(strong)
		}
		line.print(0, 0, mark)
		if y == 0 || choice.Group != picker.Choices[first+y-1].Group {
			line.print(2, 0, in(dim, choice.Group))
		}
		x := 2 + groupWidth + min(groupWidth, 1)
		line.sub(x, 0, line.w*2/3, 1).print(0, 0, name)
		line.print(x+min(nameWidth, line.w*2/3)+1, 0, summary)
		line.leadsTo(Item, first+y)
	}
}
