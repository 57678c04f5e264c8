package view

import "strings"

// Help lists every key and command, or explains every figure.
type Help struct {
	Sections []HelpSection
	Scroll   int
	Glossary bool // show the terms instead of the keys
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

// A helpPage is columns of lines, and how far they are scrolled.
type helpPage struct {
	columns [][][]span
	scroll  int
	more    bool // there are lines below
}

func (p *painter) helpPage(b box) (page helpPage) {
	width, rows := b.w-4, b.h-2
	if p.Help.Glossary {
		page.columns = [][][]span{p.glossary(min(width, 130))}
	} else {
		page.columns = deal(p.Help.Sections, width)
	}
	longest := 0
	for _, column := range page.columns {
		longest = max(longest, len(column)-1)
	}
	page.scroll = max(0, min(p.Help.Scroll, longest-rows))
	page.more = page.scroll+rows < longest
	return page
}

// deal gives the sections out to as many columns as fit, each to the shortest.
func deal(sections []HelpSection, width int) [][][]span {
	const columnWidth = 38
	columns := make([][][]span, max(1, min(width/columnWidth, 4)))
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

func (p *painter) help(b box) {
	title := []span{boldIn(strong, "Keys"), in(dim, " · "), boldIn(plain, "tab"), in(dim, " for the glossary")}
	if p.Help.Glossary {
		title = []span{boldIn(strong, "Glossary"), in(dim, " · worked with the numbers now on screen")}
	}
	inside := b.frame(accent, title...).padded()
	page := p.helpPage(b)
	b.screen.Scroll = page.scroll
	if page.more {
		b.inscribe(b.h-1, boldIn(accent, "↓ more"))
	}
	for i, column := range page.columns {
		width := inside.w / len(page.columns)
		for y, line := range column[min(page.scroll, len(column)):] {
			inside.sub(i*width, 0, width, inside.h).print(0, y, line...)
		}
	}
}
