package view

import "strings"

// Help lists every key and command.
type Help struct {
	Sections []HelpSection
	Scroll   int
}

// A HelpSection is a group of keys.
type HelpSection struct {
	Title string
	Keys  []Key
}

func (s HelpSection) lines() [][]span {
	width := 0
	for _, k := range s.Keys {
		width = max(width, widthOf(in(plain, k.Keys)))
	}
	lines := [][]span{{boldIn(accent, s.Title)}}
	for _, k := range s.Keys {
		gap := strings.Repeat(" ", width-widthOf(in(plain, k.Keys))+2)
		lines = append(lines, []span{boldIn(strong, k.Keys), in(plain, gap+k.Does)})
	}
	return append(lines, nil)
}

// help deals the sections out to as many columns as fit, each to the shortest.
func (p *painter) help(b box) {
	const columnWidth = 38
	inside := b.frame(accent, boldIn(strong, "Help")).padded()
	columns := make([][][]span, max(1, min(inside.w/columnWidth, 4)))
	for _, section := range p.Help.Sections {
		shortest := 0
		for i := range columns {
			if len(columns[i]) < len(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] = append(columns[shortest], section.lines()...)
	}
	longest := 0
	for _, column := range columns {
		longest = max(longest, len(column)-1)
	}
	scroll := max(0, min(p.Help.Scroll, longest-inside.h))
	if b.screen.Scroll = scroll; scroll+inside.h < longest {
		b.inscribe(b.h-1, boldIn(accent, "↓ more"))
	}
	for i, column := range columns {
		width := inside.w / len(columns)
		for y, line := range column[min(scroll, len(column)):] {
			inside.sub(i*width, 0, width, inside.h).print(0, y, line...)
		}
	}
}
