package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// summary closes a run with its totals and its leaks.
func (p *painter) summary(b box) {
	totals, leaks := b.cutLeft(min(max(44, b.w/2), 70))
	inside := totals.frame(faint, boldIn(strong, "Summary")).padded()
	s := p.heap.Stats()
	for y, groups := range [][][]span{
		{figure("mallocs", text.Int(s.Mallocs)), figure("frees", text.Int(s.Frees)), figure("failed", text.Int(s.Failed))},
		{figure("peak", text.Size(s.PeakPayload)), figure("footprint", text.Size(s.Footprint))},
		{figure("utilization", text.Percent(s.Utilization())), figure("searched", text.Int(s.Searched))},
		{figure("fragmentation", text.Percent(s.Fragmentation())), figure("largest fit", text.Size(s.LargestFree))},
		{figure("faults", text.Int(len(p.lane.Faults())))},
	} {
		inside.printWhole(y, "  ", groups...)
	}
	p.leaks(leaks, s)
}

func (p *painter) leaks(b box, s alloc.Stats) {
	if s.Live == 0 {
		b.frame(faint, boldIn(strong, "Leaks")).padded().print(0, 0, boldIn(good, "✓ none"))
		return
	}
	inside := b.frame(faint, boldIn(bad, "Leaks"), in(dim, " · "+text.Count(s.Live, "block")+", "+text.Size(s.Requested))).padded()
	y := 0
	for block := range p.heap.Blocks(0) {
		if block.Free() {
			continue
		}
		if y == inside.h {
			b.inscribe(b.h-1, in(dim, "and "+text.Int(s.Live-y)+" more"))
			return
		}
		inside.print(0, y, in(p.hueOf(block), "■ "), boldIn(plain, p.lane.Name(block)),
			in(plain, fmt.Sprintf(" %s, line %d", text.Size(block.Requested()), p.lane.Line(block))), in(dim, " "+p.Player.Trace.Call(block.Call).Label))
		inside.line(y).leadsTo(ListedAt, block.Addr)
		y++
	}
}
