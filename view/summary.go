package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// summary closes a run with its totals and its leaks.
func (p *painter) summary(b box) {
	totals, leaks := b.cutLeft(min(max(50, b.w*3/5), 90, b.w-18))
	f := p.figures()
	inside := totals.frame(faint, boldIn(strong, "Summary"),
		in(dim, " · "+text.Count(len(p.lane.Faults()), "fault"))).padded()
	y := 0
	for _, groups := range [][][]span{p.counts(f), p.peakFigures(f), p.fragmentation(f)} {
		y = inside.flow(y, 2, groups...)
	}
	p.leaks(leaks, f.Stats)
}

func (p *painter) leaks(b box, s alloc.Stats) {
	if s.Live == 0 {
		b.frame(faint, boldIn(strong, "Leaks")).padded().print(0, 0, boldIn(good, "✓ none"))
		return
	}
	inside := b.frame(faint, boldIn(bad, "Leaks"),
		in(dim, " · "+text.Count(s.Live, "block")+", "+p.size(s.Requested))).padded()
	if p.Player.Trace.Sources != nil {
		p.leakSites(b, inside)
		return
	}
	y := 0
	for block := range p.heap.Blocks(0) {
		if block.Free() {
			continue
		}
		if y == inside.h {
			b.inscribe(b.h-1, in(dim, "and "+text.Int(s.Live-y)+" more"))
			return
		}
		name, swatch := p.lane.Name(block), "■ "
		if p.lane.Leaked(block) {
			name = p.Player.Trace.NameOf(block.Call)
			swatch = string(leakedGlyph) + " "
		}
		x := inside.print(0, y, in(p.hueOf(block), swatch), boldIn(plain, name),
			in(plain, fmt.Sprintf(" %s, line %d", p.size(block.Requested()), p.lane.Line(block))))
		inside.print(x+1, y, in(dim, p.Player.Trace.Call(block.Call).Label))
		inside.line(y).leadsTo(ListedAt, block.Addr)
		y++
	}
}

// leakSites has a row for each line of a recorded program that leaks.
func (p *painter) leakSites(pane, inside box) {
	if p.Cache.leakSites == nil {
		p.Cache.leakSites = p.lane.LeakSites()
	}
	sites := p.Cache.leakSites
	for y, site := range sites[:min(len(sites), inside.h)] {
		amount := p.size(site.Bytes)
		if site.Blocks > 1 {
			amount += " in " + text.Int(site.Blocks)
		}
		inside.print(0, y, in(p.hueOf(site.First), "■ "), boldIn(plain, p.lane.Name(site.First)), in(plain, " "+amount))
		inside.line(y).leadsTo(ListedAt, site.First.Addr)
	}
	if more := len(sites) - inside.h; more > 0 {
		pane.inscribe(pane.h-1, in(dim, "and "+text.Count(more, "more line")))
	}
}
