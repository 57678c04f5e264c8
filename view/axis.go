package view

import (
	"sort"

	"heapscope/workloads/replay"
)

// An axis lays some ranges of addresses end to end, so that far-apart regions can
// share a picture. A position on it is an address, less the gaps that come before.
type axis struct {
	ranges []replay.Range
	starts []int // each range's position
}

func newAxis(ranges []replay.Range) axis {
	if len(ranges) == 0 {
		ranges = []replay.Range{{Start: 0, End: 1}}
	}
	a := axis{ranges: ranges, starts: make([]int, len(ranges))}
	next := ranges[0].Start
	for i, r := range ranges {
		a.starts[i] = next
		next += r.End - r.Start
	}
	return a
}

func (a axis) start() int { return a.starts[0] }
func (a axis) end() int   { return a.endOf(len(a.ranges) - 1) }

func (a axis) endOf(i int) int { return a.starts[i] + a.ranges[i].End - a.ranges[i].Start }

// pos is an address's position. One in a gap gets that of the range after it.
func (a axis) pos(addr int) int {
	i := sort.Search(len(a.ranges), func(i int) bool { return a.ranges[i].End > addr })
	if i == len(a.ranges) {
		return a.end()
	}
	return a.starts[i] + max(0, addr-a.ranges[i].Start)
}

func (a axis) addr(pos int) int {
	if len(a.ranges) == 1 {
		return pos
	}
	i := max(0, sort.SearchInts(a.starts, pos+1)-1)
	return a.ranges[i].Start + pos - a.starts[i]
}
