package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// classes gives each size class, or buddy order, a row with its list.
func (p *painter) classes(b box) {
	counts := p.heap.HolesByClass()
	shown := p.classesToShow(counts, b.h)
	if holes := p.heap.Stats().Holes; holes > 2*b.h && b.h-len(shown) >= 4 {
		_, histogram := b.cutBottom(min(b.h-len(shown), 9))
		p.histogram(histogram.padded())
	}
	for y, class := range shown {
		first := 0
		for _, count := range counts[:class] {
			first += count
		}
		label := powerLabel(class)
		if p.heap.Config().Design != alloc.Buddy {
			label += "+"
		}
		name, list := b.line(y).cutLeft(5)
		if counts[class] == 0 {
			name.printRight(0, in(faint, label))
			continue
		}
		name.printRight(0, boldIn(plain, label))
		p.classList(list, first, counts[class])
	}
}

// classesToShow drops empty classes, then those far from the focus, until they fit.
func (p *painter) classesToShow(counts [32]int, rows int) (shown []int) {
	const smallest, usualLargest = 4, 12
	largest := max(usualLargest, alloc.Block{Size: p.heap.Stats().LargestHole}.Class())
	if p.heap.Config().Design == alloc.Buddy {
		largest = alloc.Block{Size: p.heap.Config().Size}.Class()
	}
	for class := smallest; class <= largest; class++ {
		if counts[class] > 0 || largest-smallest < rows {
			shown = append(shown, class)
		}
	}
	at, _ := slices.BinarySearch(shown, p.focus().Class())
	first := firstShown(at, len(shown), rows)
	return shown[first:min(len(shown), first+rows)]
}

// classList draws one class's holes, moved along so that the focus shows.
func (p *painter) classList(b box, first, count int) {
	from, x := first, 0
	if focus := p.focus(); focus.Free() && p.heap.BlockAt(focus.Addr) == focus {
		if at := p.heap.Position(focus); at > first && at < first+count && (at-first+2)*widthOf(p.classEntry(focus)...) > b.w {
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

func (p *painter) classEntry(hole alloc.Block) []span {
	mark, look := p.holeMark(hole)
	link := span{" " + mark, look}
	if mark == " " {
		link = in(faint, " →")
	}
	if p.heap.Rover() == hole && mark == " " {
		link = boldIn(accent, " »")
	}
	entry := []span{link, {fmt.Sprint(hole.Addr), look}}
	if config := p.heap.Config(); config.Design == alloc.Buddy && hole.Size < config.Size {
		buddy := p.heap.BlockAt(hole.Addr ^ hole.Size)
		switch {
		case buddy.Size < hole.Size:
			entry = append(entry, in(dim, "↔split"))
		case buddy.Used():
			entry = append(entry, in(dim, "↔"), boldIn(p.textHue(buddy), text.Clip(p.lane.Name(buddy), 8)))
		default:
			entry = append(entry, in(dim, fmt.Sprint("↔", buddy.Addr)))
		}
	}
	return entry
}

// textHue is a block's colour where it can be read as text.
func (p *painter) textHue(b alloc.Block) ink {
	if p.Theme.Light {
		return plain
	}
	return p.hueOf(b) + litHue - hue
}
