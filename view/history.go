package view

import (
	"math/bits"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

func (p *painter) history(b box) {
	inside := b.frame(faint, boldIn(strong, "History"),
		in(dim, " · addresses down, calls across: streaks are blocks that last"))
	labels, plot := inside.sub(0, 0, inside.w-1, inside.h).cutLeft(max(len("99,999 B"), p.addrWidth()) + 2)
	axis := timeAxis{p.Player.Trace.Len(), plot.w}
	if plot.w < 2 {
		return
	}
	series := axis.series(p.lane, p.Player.Prepared())
	charts := p.charts(series)
	chartRows := max(1, min((plot.h*2/5)/len(charts)-1, 4))
	if pictureRows := plot.h - 1 - len(charts)*(chartRows+1); pictureRows < 3 {
		charts = charts[:1]
	}
	pictureRows := plot.h - 1 - len(charts)*(chartRows+1)
	if pictureRows < 1 {
		return
	}
	picture := p.historyPicture(axis, series, 2*pictureRows)
	picture.draw(plot, p.Theme)
	p.nameStreaks(plot, picture)
	p.addressTicks(labels.sub(0, 0, labels.w, pictureRows), picture)
	for i, c := range charts {
		top := pictureRows + i*(chartRows+1)
		plot.print(0, top, boldIn(plain, c.name), in(dim, " · now "+p.size(c.now)))
		c.draw(labels.sub(0, top+1, labels.w, chartRows), plot.sub(0, top+1, plot.w, chartRows), series)
	}
	labels.printRight(plot.h-1, in(dim, "call └"))
	now := axis.columnOf(p.frame.Call)
	callAxis(plot.line(plot.h-1), axis, now)
	cursor(plot, now)
	b.inscribe(b.h-1, p.historyLegend(picture)...)
	plot.clickable(Timeline, func(x, _ int) int { return axis.callAt(x) })
}

// cursor draws a line down a column, behind whatever is there.
func cursor(plot box, x int) {
	for y := range plot.h - 1 {
		if c := plot.at(x, y); c.r == ' ' {
			*c = cell{'│', style{fg: accent, bg: c.bg, bold: true}}
		} else if c.r == usedGlyph {
			*c = cell{'│', style{fg: soot, bg: c.fg, bold: true, marked: true}}
		}
	}
	plot.set(x, plot.h-1, '▲', bold(accent))
}

func (p *painter) historyLegend(picture *historyPicture) []span {
	spans := []span{in(hue, "█"), in(hue+1, "█"), in(dim, " one block each  ")}
	if picture.mixed {
		spans = append(spans, in(shade+2, "█"), in(dim, " several blocks  "))
	}
	return append(spans, span{"  ", style{bg: ground}}, in(dim, " "+p.freeWord()+"  "), boldIn(accent, "▲"),
		in(dim, " this call"))
}

// addressTicks marks round addresses, each on the row that has it.
func (p *painter) addressTicks(b box, h *historyPicture) {
	for y := range b.h {
		b.printRight(y, in(faint, "│"))
	}
	bytes := h.end() - h.start()
	step := roundStep(ceilDiv(bytes*2, max(b.h, 2)), p.Player.Hex() || isPowerOfTwo(bytes) || bytes > 1<<14)
	last := -2
	for y := range b.h {
		// The first round address in the row, or where a region begins.
		from, to := h.addr(h.edge(2*y)), h.addr(max(h.edge(2*y+2)-1, h.edge(2*y)))
		tick := ceilDiv(from, step) * step
		if y == 0 {
			tick = from
		}
		if tick > to || y-last < 2 || h.addr(h.pos(tick)) != tick || h.rowOf(h.pos(tick))/2 != y {
			continue
		}
		b.printRight(y, in(dim, p.addr(tick)+"┤"))
		last = y
	}
}

func isPowerOfTwo(n int) bool { return n&(n-1) == 0 }

// roundStep is the first power of two, or else of 1, 2, 5, 10 and so on, that is at
// least n.
func roundStep(n int, binary bool) int {
	if binary {
		return 1 << bits.Len(uint(max(n, 1)-1))
	}
	step := 1
	for i := 0; step < n; i++ {
		step = step * [...]int{4, 5, 4}[i%3] / 2
	}
	return step
}

type chart struct {
	name  string
	ink   ink
	now   int
	value func(replay.Sample) int
}

// charts leaves out a footprint that never changes.
func (p *painter) charts(series []replay.Sample) []chart {
	s := p.heap.Stats()
	largest := "the largest hole holds"
	if !p.heap.Knows(alloc.FreeList) {
		largest = "the largest gap"
	}
	charts := []chart{
		{"bytes in use", hue, s.Requested, func(s replay.Sample) int { return s.Live }},
		{"footprint", hue + 3, s.Footprint, func(s replay.Sample) int { return s.Footprint }},
		{largest, hue + 2, s.LargestFree, func(s replay.Sample) int { return s.LargestFree }},
	}
	if series[0].Footprint == series[len(series)-1].Footprint {
		return slices.Delete(charts, 1, 2)
	}
	return charts
}

// draw scales the chart to a round number.
func (c chart) draw(labels, plot box, series []replay.Sample) {
	most := c.value(slices.MaxFunc(series, func(a, b replay.Sample) int { return c.value(a) - c.value(b) }))
	unit := roundStep(ceilDiv(most, 5), most >= 100_000)
	top := max(1, ceilDiv(most, unit)) * unit
	for y := range labels.h {
		labels.printRight(y, in(faint, "│"))
	}
	labels.printRight(0, in(dim, text.Size(top)+"┤"))
	if labels.h > 1 {
		labels.printRight(labels.h-1, in(dim, "0┤"))
	}
	for x, sample := range series {
		plot.column(x, c.value(sample), top, fg(c.ink))
	}
}

// callAxis leaves out a number that the cursor would spoil.
func callAxis(b box, axis timeAxis, cursor int) {
	b.repeat(0, 0, b.w, '─', fg(faint))
	step := roundStep(ceilDiv(axis.calls*(len(text.Int(axis.calls))+5), b.w), false)
	for call := 0; call <= axis.calls; call += step {
		label := text.Int(call)
		x := min(axis.columnOf(call), b.w-len(label))
		if x == cursor && x+len(label) < b.w {
			x++
		}
		if cursor < x || cursor >= x+len(label) {
			b.print(x, 0, in(dim, label))
		}
	}
}
