package view

import (
	"fmt"
	"slices"

	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

func (p *painter) history(b box) {
	s := p.heap.Stats()
	inside := b.frame(faint, boldIn(strong, "History"), in(dim, " · addresses down, calls across: streaks are blocks that last"))
	b.inscribe(b.h-1, slices.Concat(figure("live", text.Size(s.Requested)), figure("  footprint", text.Size(s.Footprint)), figure("  largest free", text.Size(s.LargestFree)))...)
	labels, plot := inside.sub(0, 0, inside.w-1, inside.h).cutLeft(16)
	chartRows := max(1, min(plot.h/7, 5))
	pictureRows := plot.h - 3*chartRows - 1
	if plot.w < 2 || pictureRows < 1 {
		return
	}
	axis := timeAxis{p.Player.Trace.Len(), plot.w}
	series := axis.series(p.lane, p.Player.Prepared())
	picture := p.historyPicture(axis, series, 2*pictureRows)
	picture.draw(plot, p.Theme)
	for y := 0; y < pictureRows; y++ {
		label := "│"
		if y%3 == 0 {
			label = fmt.Sprint(picture.start+(picture.end-picture.start)*y/pictureRows, "┤")
		}
		labels.printRight(y, in(dim, label))
	}
	labels.print(1, 0, in(dim, "address"))

	for i, c := range []chart{
		{"live", hue, func(s replay.Sample) int { return s.Live }},
		{"footprint", hue + 3, func(s replay.Sample) int { return s.Footprint }},
		{"largest free", hue + 2, func(s replay.Sample) int { return s.LargestFree }},
	} {
		top := pictureRows + i*chartRows
		c.draw(labels.sub(0, top, labels.w, chartRows), plot.sub(0, top, plot.w, chartRows), series)
	}
	labels.printRight(plot.h-1, in(dim, "call └"))
	callAxis(plot.line(plot.h-1), axis)
	for x, y := axis.columnOf(p.frame.Call), 0; y < plot.h-1; y++ {
		plot.set(x, y, '│', style{fg: strong, bg: paper, bold: true})
	}
	plot.clickable(Timeline, func(x, _ int) int { return axis.callAt(x) })
}

type chart struct {
	name  string
	ink   ink
	value func(replay.Sample) int
}

func (c chart) draw(labels, plot box, series []replay.Sample) {
	most := c.value(slices.MaxFunc(series, func(a, b replay.Sample) int { return c.value(a) - c.value(b) }))
	for y := range labels.h {
		labels.printRight(y, in(dim, "│"))
	}
	if labels.h > 1 {
		labels.printRight(0, in(dim, text.Size(most)+"┤"))
		labels.printRight(labels.h-1, in(dim, "0┤"))
	}
	labels.print(1, labels.h/2, boldIn(plain, c.name))
	for x, sample := range series {
		// The top eighth stays clear, to keep one chart from running into the next.
		plot.column(x, c.value(sample)*(8*plot.h-1), most*8*plot.h, fg(c.ink))
	}
}

func callAxis(b box, axis timeAxis) {
	b.repeat(0, 0, b.w, '─', fg(faint))
	step := 1
	for i := 0; axis.calls/step*(digits(axis.calls)+6) > b.w; i++ {
		step = step * [...]int{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, ...
	}
	for call := 0; call <= axis.calls; call += step {
		label := text.Int(call)
		b.print(min(axis.columnOf(call), b.w-len(label)), 0, in(dim, label))
	}
}
