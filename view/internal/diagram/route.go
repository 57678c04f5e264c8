package diagram

import (
	"cmp"
	"slices"

	"heapscope/internal/canvas"
)

// This file finds a way for each arrow of a graph, cell by cell, with Dijkstra's algorithm. An arrow never
// passes through a box. It may join another arrow to the same box, and may cross any other at a right
// angle.

// A direction is also the number of its bit in a cell's sides.
type direction uint8

const (
	right direction = iota
	down
	left
	up
)

func (d direction) opposite() direction { return (d + 2) % 4 }
func (d direction) bit() uint8          { return 1 << d }

func (p point) step(d direction) point {
	return point{p.x + [...]int{1, 0, -1, 0}[d], p.y + [...]int{0, 1, 0, -1}[d]}
}

// A gridCell is one cell of the picture.
type gridCell struct {
	box    int   // 1 + the node whose box is here; -1 for a variable's name
	kept   bool  // An arrow starts here.
	sides  uint8 // the sides that a line leaves the cell by
	target int   // the node that this line leads to
	style  canvas.Style
	head   rune // An arrow ends here.
	cross  bool // Two lines cross here.
}

type grid struct {
	w, h  int
	cells []gridCell

	// These are reused by each search. They have an entry for each cell and each direction of arrival.
	cost, from []int32
}

func (g *grid) at(p point) *gridCell {
	if p.x < 0 || p.y < 0 || p.x >= g.w || p.y >= g.h {
		return &gridCell{box: -1}
	}
	return &g.cells[p.y*g.w+p.x]
}

// A link is an arrow that still has to be routed. Its start is the cell just beside its slot.
type link struct {
	start  point
	leaves direction
	Slot
}

// route reports false if some arrow has no way through.
func (p *placement) route(width, height int) (*grid, bool) {
	g := &grid{w: width, h: height, cells: make([]gridCell, width*height)}
	g.cost, g.from = make([]int32, 4*len(g.cells)), make([]int32, 4*len(g.cells))
	var links []link
	for i, v := range p.Variables {
		g.fill(rectangle{0, p.nameRows[i], p.nameWidth, 1}, -1)
		links = append(links, link{point{p.nameWidth, p.nameRows[i]}, right, v})
	}
	for i, box := range p.boxes {
		g.fill(box, i+1)
		for row, slot := range p.Nodes[i].Slots {
			l := link{point{box.x + box.w, box.y + p.edge() + row}, right, slot}
			if p.pointsLeft(i, slot) {
				l.start.x, l.leaves = box.x-1, left
			}
			links = append(links, l)
		}
	}
	links = slices.DeleteFunc(links, func(l link) bool { return l.Target == NoLink })
	for _, l := range links {
		g.at(l.start).kept = true
	}
	// Short arrows go first, so that they can be straight.
	length := func(l link) int {
		box := p.boxes[l.Target]
		across := box.x - l.start.x
		if l.leaves == left {
			across = arrowGap + 1
		}
		return max(across, -across*width) + max(box.y-l.start.y, l.start.y-box.y)
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(length(a), length(b)) })
	for _, l := range links {
		if !g.connect(l, p.edge()) {
			return nil, false
		}
	}
	return g, true
}

func (g *grid) fill(r rectangle, box int) {
	for y := r.y; y < r.y+r.h; y++ {
		for x := r.x; x < r.x+r.w; x++ {
			g.at(point{x, y}).box = box
		}
	}
}

// The costs of a way, on top of 1 for each cell.
const (
	bendCost  = 3
	crossCost = 8
	sideCost  = 4 // for arriving in another direction than the arrow left in
)

// A state is a cell and the direction in which the arrow enters it.
type state int32

func (g *grid) state(p point, d direction) state { return state(4*(p.y*g.w+p.x) + int(d)) }
func (g *grid) cellOf(s state) point             { return point{int(s) / 4 % g.w, int(s) / 4 / g.w} }
func (s state) direction() direction             { return direction(s % 4) }

// connect finds the cheapest way for an arrow, and draws it in the grid.
func (g *grid) connect(l link, edge int) bool {
	if g.at(l.start).box != 0 {
		return false
	}
	clear(g.cost)
	var queues [][]state // by cost
	reach := func(s, from state, cost int) {
		if g.cost[s] == 0 || int32(cost) < g.cost[s] {
			g.cost[s], g.from[s] = int32(cost), int32(from)
			for len(queues) <= cost {
				queues = append(queues, nil)
			}
			queues[cost] = append(queues[cost], s)
		}
	}
	reach(g.state(l.start, l.leaves), -1, 1)
	for cost := 1; cost < len(queues); cost++ {
		for _, s := range queues[cost] {
			here := g.cellOf(s)
			if g.at(here).box != 0 || g.joins(here, l) {
				g.trace(s, l)
				return true
			}
			for d := right; d <= up; d++ {
				if extra, allowed := g.move(s, d, l, edge); allowed && g.cost[s] == int32(cost) {
					reach(g.state(here.step(d), d), s, cost+1+extra)
				}
			}
		}
	}
	return false
}

// joins reports whether a cell has an arrow that this one can merge with.
func (g *grid) joins(p point, l link) bool {
	c := g.at(p)
	return c.sides != 0 && c.target == l.Target && c.style == l.Arrow && c.head == 0 && !c.cross
}

// move returns the extra cost of going on from a state in a direction.
func (g *grid) move(s state, d direction, l link, edge int) (cost int, allowed bool) {
	here := g.cellOf(s)
	to, onLine, bends := g.at(here.step(d)), g.at(here).sides != 0, d != s.direction()
	if d == s.direction().opposite() || onLine && bends {
		return 0, false
	}
	if bends {
		cost = bendCost
	}
	switch {
	case to.box == l.Target+1: // The arrowhead goes in this cell.
		if d != l.leaves {
			cost += sideCost
		}
		if bends {
			cost += 2 * bendCost // An arrowhead straight after a bend is harder to read.
		}
		return cost, !onLine && (edge == 0 || !g.isCorner(here.step(d)))
	case to.box != 0, to.kept && to.sides == 0, to.head != 0, to.cross:
		return 0, false
	case to.sides == 0 || g.joins(here.step(d), l):
		return cost, true
	}
	return cost + crossCost, to.sides == ((d+1)%4).bit()|((d+3)%4).bit()
}

func (g *grid) isCorner(p point) bool {
	differs := func(d direction) bool { return g.at(p.step(d)).box != g.at(p).box }
	return (differs(left) || differs(right)) && (differs(up) || differs(down))
}

// trace draws the way that has been found, from its end back to its start.
func (g *grid) trace(end state, l link) {
	last := g.at(g.cellOf(end))
	if last.box == 0 {
		last.sides |= end.direction().opposite().bit()
	}
	for next, s := end, state(g.from[end]); s >= 0; next, s = s, state(g.from[s]) {
		c := g.at(g.cellOf(s))
		if c.sides != 0 {
			c.cross = true
			continue
		}
		c.sides = s.direction().opposite().bit() | next.direction().bit()
		c.target, c.style = l.Target, l.Arrow
		if next == end && last.box != 0 {
			c.head = []rune("▶▼◀▲")[end.direction()]
		}
	}
}

// lineGlyphs has the glyph for each set of sides.
var lineGlyphs = []rune(" ─│╭──╮┬│╰│├╯┴┤┼")

// draw shows a crossing as a gap in the horizontal line, so that it can't be taken for a join.
func (g *grid) draw(b canvas.Box) {
	for i, c := range g.cells {
		switch {
		case c.cross:
			b.Set(i%g.w, i/g.w, '│', c.style)
		case c.sides != 0:
			b.Set(i%g.w, i/g.w, cmp.Or(c.head, lineGlyphs[c.sides]), c.style)
		}
	}
}
