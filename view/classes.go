package view

import (
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// classes gives each size class, or buddy order, a row with its list.
func (p *painter) classes(b box) {
	counts := p.heap.HolesByClass()
	for _, hole := range p.heap.Unlisted() {
		counts[hole.Class()]--
	}
	shown := p.classesToShow(counts, b.h)
	if p.listedHoles() > 2*b.h && b.h-len(shown) >= 4 {
		_, histogram := b.cutBottom(min(b.h-len(shown), 9))
		p.histogram(histogram.padded())
	}
	own, reached := p.classesSearched()
	for y, class := range shown {
		first := 0
		for _, count := range counts[:class] {
			first += count
		}
		label := boldIn(plain, powerLabel(class))
		if p.family() != alloc.BuddyFamily {
			label.text += "+"
		}
		name, list := b.line(y).cutLeft(6)
		if counts[class] == 0 {
			label.style = fg(faint)
		}
		if own <= class && class <= reached {
			label.style = bold(accent)
		}
		if class == own {
			name.print(0, 0, boldIn(accent, "▶"))
		}
		name.printRight(0, label)
		if counts[class] == 0 && own <= class && class <= reached {
			list.print(1, 0, in(bad, "✗ empty"))
		}
		p.classList(list, first, counts[class])
	}
}

// classesSearched is the request's own class, and the one that its search has
// reached. They are -1 when no search is going on.
func (p *painter) classesSearched() (own, reached int) {
	s := p.frame.Search
	if s.Need == 0 || p.stage() == alloc.NoStage {
		return -1, -1
	}
	own = alloc.Block{Size: s.Need}.Class()
	if s.Count == 0 {
		return own, len(p.heap.HolesByClass())
	}
	return own, s.Probe(max(0, p.frame.Probed-1)).Class()
}

// classesToShow drops empty classes from the largest down, those that a search is
// passing last of all; and then the classes far from the focus, until they fit.
func (p *painter) classesToShow(counts [32]int, rows int) (shown []int) {
	const usualLargest = 12
	smallest := alloc.Block{Size: p.heap.Config().Defaults().MinSplit}.Class()
	own, reached := p.classesSearched()
	largest := max(usualLargest, own, alloc.Block{Size: p.heap.Stats().LargestHole}.Class())
	if p.family() == alloc.BuddyFamily {
		largest = alloc.Block{Size: p.heap.Config().Size}.Class()
	}
	for class := smallest; class <= largest; class++ {
		shown = append(shown, class)
	}
	for _, keep := range [][2]int{{own, reached}, {own, own + 1}} {
		for i := len(shown) - 1; i >= 0 && len(shown) > rows; i-- {
			if class := shown[i]; counts[class] == 0 && (class < keep[0] || class > keep[1]) {
				shown = slices.Delete(shown, i, i+1)
			}
		}
	}
	at, _ := slices.BinarySearch(shown, max(own, p.focus().Class()))
	first := firstShown(at, len(shown), rows)
	return shown[first:min(len(shown), first+rows)]
}

// classList draws one class's holes, moved along so that the focus shows.
func (p *painter) classList(b box, first, count int) {
	from, x := first, 0
	if focus := p.focus(); focus.Free() && p.heap.BlockAt(focus.Addr) == focus {
		at := p.heap.Position(focus)
		if at > first && at < first+count && (at-first+2)*widthOf(p.classEntry(focus)...) > b.w {
			from, x = at, b.print(0, 0, in(dim, "…"))
		}
	}
	for at := from; at < first+count; at++ {
		hole := p.heap.Hole(at)
		entry, more := p.classEntry(hole), in(dim, " +"+text.Int(first+count-at))
		needs := widthOf(entry...)
		if at < first+count-1 {
			needs += widthOf(more)
		}
		if x+needs > b.w && at > from {
			b.print(x, 0, more)
			return
		}
		b.sub(x, 0, widthOf(entry...), 1).leadsTo(ListedAt, hole.Addr)
		x = b.print(x, 0, entry...)
	}
}

// classEntry is a link to a hole and, in a buddy heap, what its buddy is.
func (p *painter) classEntry(hole alloc.Block) []span {
	mark, look := p.blockMark(hole)
	link := span{" " + mark, look}
	if mark == " " {
		link = in(faint, " →")
	}
	if p.heap.Rover() == hole && mark == " " {
		link = boldIn(accent, " »")
	}
	entry := []span{link, {p.addr(hole.Addr), look}}
	if p.family() != alloc.BuddyFamily || hole.Size == p.heap.Config().Size {
		return entry
	}
	switch buddy := p.heap.BlockAt(hole.Addr ^ hole.Size); {
	case buddy.Size < hole.Size:
		return append(entry, in(dim, "↔split"))
	case buddy.Used():
		return append(entry, in(dim, "↔"), boldIn(p.textHue(buddy), p.shortName(buddy, 9)))
	default:
		return append(entry, in(dim, "↔"+p.addr(buddy.Addr)))
	}
}

// textHue is a block's colour where it can be read as text.
func (p *painter) textHue(b alloc.Block) ink {
	if p.Theme.Light {
		return plain
	}
	return p.hueOf(b) + litHue - hue
}
