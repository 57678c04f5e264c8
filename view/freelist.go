package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// freeList shows the holes in the structure that the design keeps them in.
func (p *painter) freeList(b box) {
	stats, config := p.heap.Stats(), p.heap.Config()
	title := map[alloc.Design]string{alloc.Segregated: "Classes", alloc.Buddy: "Orders"}[config.Design]
	if title == "" {
		title = "Free list"
	}
	heading := []span{boldIn(strong, title), in(dim, " · "+text.Count(stats.Holes, "hole"))}
	if widthOf(heading...) > b.w-4 {
		heading[1].text = " · " + text.Int(stats.Holes)
	}
	inside := b.frame(faint, heading...)
	b.inscribe(b.h-1, p.listNote()...)
	switch {
	case config.Design.Classed():
		p.classes(inside)
	case stats.Holes == 0:
		inside.padded().print(0, 0, in(dim, "no holes"))
	case stats.Holes > 2*inside.h && inside.h >= 7:
		list, histogram := inside.cutBottom(min(inside.h/3+1, 9))
		p.holeRows(list)
		p.histogram(histogram.padded())
	default:
		p.holeRows(inside)
	}
}

func (p *painter) listNote() []span {
	config := p.heap.Config()
	switch rover := p.heap.Rover(); {
	case rover.Exists():
		return []span{boldIn(accent, "»"), in(dim, fmt.Sprint(" rover at ", rover.Addr))}
	case config.Design == alloc.Buddy:
		return []span{in(dim, "hole↔its buddy")}
	case config.Design.Listed():
		return []span{in(dim, string(config.Order)+" order")}
	}
	return nil
}

// holeRows lists the holes, scrolled to the one in focus.
func (p *painter) holeRows(b box) {
	stats := p.heap.Stats()
	_, end := p.heap.Extent()
	addrWidth, sizeWidth := max(4, digits(end-1)), max(4, len(text.Int(stats.LargestFree)))
	linked := p.heap.Config().Design.Listed() && 2*addrWidth+sizeWidth+6 <= b.w
	heading := fmt.Sprintf("  %*s %*s", addrWidth, "addr", sizeWidth+1, "holds")
	if linked {
		heading += "  next"
	}
	b.print(0, 0, in(dim, heading))

	_, rows := b.cutTop(1)
	first := 0
	if addr, ok := p.action(); ok && p.heap.BlockAt(addr).Exists() {
		first = firstShown(p.heap.Position(p.heap.BlockAt(addr)), stats.Holes, rows.h)
	}
	more := ""
	if first > 0 {
		more = "↑"
	}
	if first+rows.h < stats.Holes {
		more += "↓"
	}
	b.printRight(0, in(dim, more))
	for y := range min(rows.h, stats.Holes-first) {
		hole, line := p.heap.Hole(first+y), rows.line(y)
		mark, look := p.holeMark(hole)
		entry := fmt.Sprintf("%*d %*s", addrWidth, hole.Addr, sizeWidth+1, text.Int(p.heap.Capacity(hole)))
		if linked {
			entry += fmt.Sprintf(" →%-*s", addrWidth, linkLabel(p.heap.Hole(first+y+1), "end"))
		}
		x := line.print(0, 0, span{mark, look}, p.roverMark(hole), span{entry, look}) + 1
		line.repeat(x, 0, ceilDiv(hole.Size*max(0, line.w-x-1), stats.LargestHole), '▇', fg(barInk(look)))
		line.leadsTo(ListedAt, hole.Addr)
	}
}

func linkLabel(to alloc.Block, none string) string {
	if !to.Exists() {
		return none
	}
	return fmt.Sprint(to.Addr)
}

func barInk(look style) ink {
	if look.fg == plain || look.fg == dim {
		return faint
	}
	return look.fg
}

func (p *painter) roverMark(hole alloc.Block) span {
	if p.heap.Rover() == hole {
		return boldIn(accent, "»")
	}
	return span{text: " "}
}

// holeMark says what the frame has to do with a hole: it is in focus, it leads a
// search for the best, or the search has turned it down.
func (p *painter) holeMark(hole alloc.Block) (string, style) {
	f, step := p.frame, p.step()
	searching := step == replay.Pass || step == replay.Reject || step == replay.Fit
	switch focus := p.focus(); {
	case focus.Exists() && focus.Addr == hole.Addr, step == replay.Carve && f.Other.Exists() && f.Other.Addr == hole.Addr:
		return "▶", bold(p.litHole().fg)
	case searching && f.Other == hole:
		return "✓", fg(good)
	case searching && f.Search.Turn(hole) < f.Probed, p.fragmented():
		return "✗", fg(dim)
	}
	return " ", fg(plain)
}
