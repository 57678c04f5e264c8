package diagram

import (
	"slices"

	"heapscope/internal/canvas"
)

// A Graph is variables and boxes with arrows between them, as on a whiteboard:
//
//	          ┌ 4 ─────┐    ┌ 24 ────┐
//	head ●───▶│ next ●─┼───▶│   16 B │
//	          └────────┘    └────────┘
//
// The variables go down the left. Each box goes to the right of whatever first points to it, so a list
// reads along a row and a tree fans out. Any other arrow finds its way round the boxes (route.go).
type Graph struct {
	Variables []Slot
	Nodes     []Node
}

// A Slot is a variable or a field. It may hold an arrow.
type Slot struct {
	Text   []canvas.Span
	Target int // the index of the node that it points to, or NoLink
	Arrow  canvas.Style
}

// spans returns the slot's text, with the dot that its arrow starts from.
func (s Slot) spans(leftwards bool) []canvas.Span {
	switch {
	case s.Target == NoLink:
		return s.Text
	case leftwards:
		return append([]canvas.Span{s.Arrow.Span("● ")}, s.Text...)
	}
	return append(slices.Clip(s.Text), s.Arrow.Span(" ●"))
}

// A Node is a box with a row for each slot.
type Node struct {
	Title  canvas.Span
	Slots  []Slot // There must be at least one.
	Border canvas.Style
	Dashed bool
	Value  int // the value of its zone, for clicks
}

type point struct{ x, y int }

type rectangle struct{ x, y, w, h int }

// A placement says where everything goes.
type placement struct {
	Graph
	width     int
	compact   bool // The boxes have no top or bottom, so they need fewer rows.
	nameWidth int
	nameRows  []int       // the row of each variable
	boxes     []rectangle // empty until its node has been placed
	bottom    int         // the first row that has no box
}

const arrowGap = 4 // the columns between a box and the next

// Draw draws the graph, and reports whether it could. If it doesn't fit, it draws nothing.
func (g Graph) Draw(b canvas.Box, zone canvas.ZoneKind) bool {
	for _, compact := range []bool{false, true} {
		p := g.place(b.W, compact)
		if !p.fits(b) {
			continue
		}
		p.moveDown((b.H - p.height()) / 2)
		if lines, routed := p.route(b.W, b.H); routed {
			p.draw(b, zone)
			lines.draw(b)
			return true
		}
	}
	return false
}

func (g Graph) place(width int, compact bool) *placement {
	p := &placement{Graph: g, width: width, compact: compact, boxes: make([]rectangle, len(g.Nodes))}
	p.nameRows = slices.Repeat([]int{-1}, len(g.Variables))
	for _, v := range g.Variables {
		p.nameWidth = max(p.nameWidth, canvas.Width(v.spans(false)...))
	}
	// A box that no field points to is the head of a list or the root of a tree, so those come first.
	isPointedTo := make([]bool, len(g.Nodes))
	for i, node := range g.Nodes {
		for _, slot := range node.Slots {
			if slot.Target != NoLink && slot.Target != i {
				isPointedTo[slot.Target] = true
			}
		}
	}
	for _, rootsOnly := range []bool{true, false} {
		for i, v := range g.Variables {
			if v.Target != NoLink && !p.isPlaced(v.Target) && !(rootsOnly && isPointedTo[v.Target]) {
				p.nameRows[i] = p.bottom + p.edge()
				p.placeTree(v.Target, p.firstColumn(), p.bottom)
			}
		}
	}
	for _, rootsOnly := range []bool{true, false} {
		for i := range g.Nodes {
			if !p.isPlaced(i) && !(rootsOnly && isPointedTo[i]) {
				p.placeUnreached(i)
			}
		}
	}
	p.placeOtherVariables()
	return p
}

// edge returns the thickness of a box's top and bottom.
func (p *placement) edge() int {
	if p.compact {
		return 0
	}
	return 1
}

func (p *placement) firstColumn() int       { return p.nameWidth + arrowGap + 1 }
func (p *placement) isPlaced(node int) bool { return p.boxes[node].w > 0 }

// pointsLeft reports whether a slot's arrow leaves by the left side of its box. That is for an arrow back
// to the box just before, as in a doubly linked list.
func (p *placement) pointsLeft(node int, slot Slot) bool {
	if slot.Target == NoLink {
		return false
	}
	from, to := p.boxes[node], p.boxes[slot.Target]
	return to.x+to.w+arrowGap == from.x && to.y < from.y+from.h && from.y < to.y+to.h
}

func (p *placement) size(node int) (w, h int) {
	n := p.Nodes[node]
	for _, slot := range n.Slots {
		w = max(w, canvas.Width(slot.spans(false)...))
	}
	if p.compact {
		return canvas.Width(n.Title) + w + 3, len(n.Slots)
	}
	return max(w+4, canvas.Width(n.Title)+2), len(n.Slots) + 2
}

// placeTree places a node and all that it leads to, and returns the first row under them. A list that
// reaches the right edge goes on in a new band, after a spare row for its arrow.
func (p *placement) placeTree(node, x, y int) (bottom int) {
	w, h := p.size(node)
	if x+w+1 > p.width && x > p.firstColumn() {
		x, y = p.firstColumn(), p.bottom+1
	}
	for slices.ContainsFunc(p.boxes, func(r rectangle) bool {
		return r.w > 0 && r.x < x+w+2 && x < r.x+r.w+2 && r.y < y+h && y < r.y+r.h
	}) {
		y++
	}
	p.boxes[node] = rectangle{x, y, w, h}
	p.bottom = max(p.bottom, y+h)
	bottom = y
	for i, slot := range p.Nodes[node].Slots {
		if slot.Target != NoLink && !p.isPlaced(slot.Target) {
			below := max(0, i+1-len(p.Nodes[slot.Target].Slots)) // Its box must reach down to the arrow's row.
			bottom = p.placeTree(slot.Target, x+w+arrowGap, max(bottom, y+below))
		}
	}
	return max(bottom, y+h)
}

// placeUnreached places a node that no variable leads to. It goes after the last box of the lowest band
// if there is room, which is where it was if a list has just been cut.
func (p *placement) placeUnreached(node int) {
	x, y := p.firstColumn(), 0
	for _, r := range p.boxes {
		if r.w > 0 && (r.y > y || r.y == y && r.x >= x) {
			x, y = r.x+r.w+arrowGap, r.y
		}
	}
	if w, _ := p.size(node); x+w+1 > p.width {
		x, y = p.firstColumn(), p.bottom
	}
	p.placeTree(node, x, y)
}

// placeOtherVariables gives a row to each variable that has no box straight in front of it. One that has
// an arrow goes under the boxes, so that the arrow has a clear way.
func (p *placement) placeOtherVariables() {
	for i, v := range p.Variables {
		if p.nameRows[i] >= 0 {
			continue
		}
		row := 0
		if v.Target != NoLink {
			box := p.boxes[v.Target]
			row = box.y + box.h
			if box.x == p.firstColumn() {
				row = box.y + p.edge()
			}
		}
		for slices.Contains(p.nameRows, row) {
			row++
		}
		p.nameRows[i] = row
	}
}

func (p *placement) height() int {
	return max(p.bottom, slices.Max(append([]int{-1}, p.nameRows...))+1)
}

func (p *placement) fits(b canvas.Box) bool {
	return p.height() <= b.H && p.nameWidth < b.W &&
		!slices.ContainsFunc(p.boxes, func(r rectangle) bool { return r.x+r.w > b.W })
}

func (p *placement) moveDown(rows int) {
	for i := range p.nameRows {
		p.nameRows[i] += rows
	}
	for i := range p.boxes {
		p.boxes[i].y += rows
	}
}

func (p *placement) draw(b canvas.Box, zone canvas.ZoneKind) {
	for i, v := range p.Variables {
		b.Sub(0, p.nameRows[i], p.nameWidth, 1).PrintRight(0, v.spans(false)...)
	}
	for i, node := range p.Nodes {
		box := b.Sub(p.boxes[i].x, p.boxes[i].y, p.boxes[i].w, p.boxes[i].h)
		if p.compact {
			box.Print(1, 0, node.Title)
		} else {
			node.drawEdges(box)
		}
		for row, slot := range node.Slots {
			p.drawSlot(box.Line(row+p.edge()), i, slot)
		}
		box.LeadsTo(zone, node.Value)
	}
}

// drawEdges draws the top and the bottom of a box.
func (n Node) drawEdges(b canvas.Box) {
	across := '─'
	if n.Dashed {
		across = '┄'
	}
	for y, corners := range map[int][]rune{0: []rune("┌┐"), b.H - 1: []rune("└┘")} {
		b.Repeat(0, y, b.W, across, n.Border)
		b.Set(0, y, corners[0], n.Border)
		b.Set(b.W-1, y, corners[1], n.Border)
	}
	b.Print(1, 0, n.Title)
}

// drawSlot draws one row of a box, with its two walls.
func (p *placement) drawSlot(row canvas.Box, node int, slot Slot) {
	n, leftwards := p.Nodes[node], p.pointsLeft(node, slot)
	walls := []rune("││")
	if p.compact {
		walls = []rune("[]")
	} else if n.Dashed {
		walls = []rune("┆┆")
	}
	row.Set(0, 0, walls[0], n.Border)
	row.Set(row.W-1, 0, walls[1], n.Border)
	switch inside := row.Padded(); {
	case p.compact:
		inside.PrintRight(0, slot.spans(leftwards)...)
	case leftwards:
		row.Print(0, 0, append([]canvas.Span{n.Border.Span("┼"), slot.Arrow.Span("─")}, slot.spans(true)...)...)
	case slot.Target != NoLink:
		row.PrintRight(0, append(slot.spans(false), slot.Arrow.Span("─"), n.Border.Span("┼"))...)
	default:
		inside.Padded().PrintRight(0, slot.Text...)
	}
}
