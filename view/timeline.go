package view

import (
	"slices"
	"sort"

	"heapscope/workloads/replay"
)

// A timeAxis spreads the calls from 0 to the last over some columns.
type timeAxis struct{ calls, columns int }

func (t timeAxis) callAt(x int) int {
	if t.columns < 2 {
		return t.calls
	}
	return (2*x*t.calls + t.columns - 1) / (2 * (t.columns - 1))
}

func (t timeAxis) columnOf(call int) int {
	if t.calls == 0 {
		return 0
	}
	return (2*min(call, t.calls)*(t.columns-1) + t.calls) / (2 * t.calls)
}

// firstFrom is the first column that shows a call or a later one.
func (t timeAxis) firstFrom(call int) int {
	if call > t.calls {
		return t.columns
	}
	return max(0, ceilDiv((2*call-1)*(t.columns-1), 2*t.calls))
}

// series returns one sample for each column that has been prepared. Its Live is
// the most since the column before, so that no peak is missed.
func (t timeAxis) series(lane *replay.Lane, prepared int) (columns []replay.Sample) {
	samples, from := lane.Samples(), 0
	columns = make([]replay.Sample, 0, t.columns)
	for x := 0; x < t.columns && t.callAt(x) <= prepared; x++ {
		to := sort.Search(len(samples), func(i int) bool { return samples[i].Call >= t.callAt(x) })
		column := samples[to]
		for _, sample := range samples[min(from, to):to] {
			column.Live = max(column.Live, sample.Live)
		}
		columns = append(columns, column)
		from = to + 1
	}
	return columns
}

// timeline charts the live bytes, with the faults and the current call marked.
func (p *painter) timeline(b box) {
	axis := timeAxis{p.Player.Trace.Len(), b.w}
	now := axis.columnOf(p.callsMade())
	series := axis.series(p.lane, p.Player.Prepared())
	most := slices.MaxFunc(series, func(a, b replay.Sample) int { return a.Live - b.Live }).Live
	b.repeat(len(series), 0, b.w, '┄', fg(faint))
	for x, sample := range series {
		look := fg(faint)
		if x < now {
			look = fg(shade + 2)
		}
		b.set(x, 0, levels[1+6*sample.Live/max(most, 1)], look)
	}
	// A column can hold many faults, so jump to the next column's first.
	for fault, ok := p.Player.NextFault(0); ok; {
		if p.Quiz != nil && fault.Call > p.frame.Call {
			break // it would give the answer away
		}
		x := axis.columnOf(fault.Call)
		b.set(x, 0, '!', bold(bad))
		fault, ok = p.Player.NextFault(max(fault.Call, (axis.callAt(x)+axis.callAt(x+1))/2))
	}
	for trace, i := p.Player.Trace, 0; i < len(trace.Refusals); {
		x := axis.columnOf(trace.Refusals[i].After)
		b.set(x, 0, '✗', bold(bad))
		if x == now && x > 0 { // so as not to be hidden
			b.set(x-1, 0, '✗', bold(bad))
		}
		i = max(i+1, trace.RefusalsBefore((axis.callAt(x)+axis.callAt(x+1))/2))
	}
	b.set(now, 0, '●', bold(accent))
	b.clickable(Timeline, func(x, _ int) int { return axis.callAt(x) })
}
