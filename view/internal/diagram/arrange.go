package diagram

import (
	"slices"

	"heapscope/internal/canvas"
)

// A detail says how much of each card is drawn.
type detail uint8

const (
	roomy      detail = iota // every field, with a space on each side of its value
	tight                    // every field, with no spaces
	mainInFull               // only the main card keeps its minor fields
	essentials               // no card keeps its minor fields
)

// Arrange keeps as many cards from the start of the list as fit in a width, and centres them in
// order of Start. It gives up detail to make room for up to three cards, but not for more. The first
// card is kept even if it doesn't fit.
func Arrange(wanted []Card, width int) Diagram {
	const worthLessDetail = 3
	for count := len(wanted); count > 0; count-- {
		for level := roomy; level <= essentials && (level == roomy || count <= worthLessDetail); level++ {
			d := withDetail(wanted[:count], level)
			spare := width - d.place(0)
			if spare >= 0 || count == 1 && level == essentials {
				spare -= d.stretch(spare)
				d.place(max(0, spare) / 2)
				return d
			}
		}
	}
	return nil
}

// withDetail copies some cards, sorts them, and sets the width of each field that they keep.
func withDetail(cards []Card, level detail) (d Diagram) {
	for _, c := range cards {
		dropsMinor := level == essentials || level == mainInFull && !c.Main
		c.Fields = slices.DeleteFunc(slices.Clone(c.Fields), func(f Field) bool {
			return dropsMinor && f.Minor && f.Access == Idle
		})
		for i, f := range c.Fields {
			c.Fields[i].width = c.widthOf(f, level)
		}
		d = append(d, c)
	}
	slices.SortStableFunc(d, func(a, b Card) int { return a.Start - b.Start })
	return d
}

func (c Card) widthOf(f Field, level detail) int {
	width := canvas.TextWidth(f.Value)
	if level == roomy {
		width += 2
	}
	if !f.Stretches || level == roomy {
		width = max(width, len(f.Name))
	}
	if len(c.Fields) == 1 && f.Stretches { // The card must be wide enough for the start of its heading.
		width = max(width, canvas.Width(c.Heading[0])-1)
	}
	return width
}

// stretch widens one field of each card with some of the spare columns, and returns how many it used.
func (d Diagram) stretch(spare int) (used int) {
	const most = 10
	each := max(0, min(spare/len(d), most))
	for _, c := range d {
		if i := slices.IndexFunc(c.Fields, func(f Field) bool { return f.Stretches }); i >= 0 {
			c.Fields[i].width += each
			used += each
		}
	}
	return used
}

// place sets the cards out from column x, and returns the column after them.
func (d Diagram) place(x int) int {
	for i := range d {
		c := &d[i]
		if i > 0 && d[i-1].End != c.Start {
			x += len(" . ")
		}
		c.x = x
		for j := range c.Fields {
			c.Fields[j].x = x + 1
			x += 1 + c.Fields[j].width
		}
		x++
	}
	return x
}
