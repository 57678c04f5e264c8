package view

import (
	"slices"

	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
	"heapscope/workloads/replay"
)

// The timeline is one row that charts the bytes in use, and marks the faults and the current call.
type timeline struct {
	*moment.Moment
	hidesLaterFaults bool // In a quiz they would give the answer away.
}

func (p timeline) draw(b canvas.Box) {
	axis := timeAxis{p.Trace.Len(), b.W}
	now := axis.columnOf(p.CallsMade())
	p.drawChart(b, axis, now)
	p.markFaults(b, axis)
	p.markRefusals(b, axis, now)
	b.Set(now, 0, '●', canvas.Accent.BoldStyle())
	b.OnClick(Timeline.zone(), func(x, _ int) int { return axis.callAt(x) })
}

func (p timeline) drawChart(b canvas.Box, axis timeAxis, now int) {
	series := axis.series(p.Lane, p.Player.Prepared())
	most := slices.MaxFunc(series, func(a, b replay.Sample) int { return a.Live - b.Live }).Live
	b.Repeat(len(series), 0, b.W, '┄', canvas.Faint.Style())
	for x, sample := range series {
		ink := canvas.Faint
		if x < now {
			ink = canvas.Shade + 2
		}
		b.Set(x, 0, canvas.BarGlyphs[1+6*sample.Live/max(most, 1)], ink.Style())
	}
}

// markFaults looks only at the first fault in each column, because a column can hold thousands.
func (p timeline) markFaults(b canvas.Box, axis timeAxis) {
	fault, found := p.Player.NextFault(0)
	for found && !(p.hidesLaterFaults && fault.Call > p.Frame.Call) {
		x := axis.columnOf(fault.Call)
		b.Set(x, 0, '!', canvas.Bad.BoldStyle())
		fault, found = p.Player.NextFault(max(fault.Call, axis.lastCallIn(x)))
	}
}

// markRefusals marks the requests that failed in the real program.
func (p timeline) markRefusals(b canvas.Box, axis timeAxis, now int) {
	for i := 0; i < len(p.Trace.Refusals); {
		x := axis.columnOf(p.Trace.Refusals[i].After)
		b.Set(x, 0, '✗', canvas.Bad.BoldStyle())
		if x == now && x > 0 { // The current call's mark will hide that one.
			b.Set(x-1, 0, '✗', canvas.Bad.BoldStyle())
		}
		i = max(i+1, p.Trace.RefusalsBefore(axis.lastCallIn(x)))
	}
}
