package view

import (
	"sort"

	"heapscope/internal/canvas"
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

func (t timeAxis) lastCallIn(x int) int { return (t.callAt(x) + t.callAt(x+1)) / 2 }

func (t timeAxis) columnOf(call int) int {
	if t.calls == 0 {
		return 0
	}
	return (2*min(call, t.calls)*(t.columns-1) + t.calls) / (2 * t.calls)
}

// firstFrom returns the first column that shows a call or any later one.
func (t timeAxis) firstFrom(call int) int {
	if call > t.calls {
		return t.columns
	}
	return max(0, canvas.CeilDiv((2*call-1)*(t.columns-1), 2*t.calls))
}

// series returns one sample for each column that has been prepared. A sample's Live is the highest since
// the column before, so that no peak is missed.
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
