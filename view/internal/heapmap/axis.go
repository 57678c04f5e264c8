package heapmap

import (
	"sort"

	"heapscope/workloads/replay"
)

// An Axis lays some ranges of addresses end to end, so that regions that are far apart can share one
// picture. A position on the axis is an address minus the gaps that come before it.
type Axis struct {
	ranges []replay.Range
	starts []int // the position at which each range starts
}

func newAxis(ranges []replay.Range) Axis {
	if len(ranges) == 0 {
		ranges = []replay.Range{{Start: 0, End: 1}}
	}
	a := Axis{ranges: ranges, starts: make([]int, len(ranges))}
	next := ranges[0].Start
	for i, r := range ranges {
		a.starts[i] = next
		next += r.End - r.Start
	}
	return a
}

// Start returns the first position.
func (a Axis) Start() int { return a.starts[0] }

// End returns the position after the last.
func (a Axis) End() int { return a.endOf(len(a.ranges) - 1) }

func (a Axis) endOf(i int) int { return a.starts[i] + a.ranges[i].End - a.ranges[i].Start }

// Pos returns the position of an address. An address in a gap gets the position of the next range.
func (a Axis) Pos(addr int) int {
	i := sort.Search(len(a.ranges), func(i int) bool { return a.ranges[i].End > addr })
	if i == len(a.ranges) {
		return a.End()
	}
	return a.starts[i] + max(0, addr-a.ranges[i].Start)
}

// AddrAt returns the address at a position.
func (a Axis) AddrAt(pos int) int {
	if len(a.ranges) == 1 {
		return pos
	}
	i := max(0, sort.SearchInts(a.starts, pos+1)-1)
	return a.ranges[i].Start + pos - a.starts[i]
}

// Regions returns how many ranges the axis has.
func (a Axis) Regions() int { return len(a.ranges) }

// RegionOf returns the number of the range that has an address, counting from 0.
func (a Axis) RegionOf(addr int) int { return sort.SearchInts(a.starts, a.Pos(addr)+1) - 1 }
