package view

import (
	"cmp"
	"slices"

	"heapscope/alloc"
	"heapscope/workloads"
)

// A layout is where everything goes. The map and the free list are always there, and
// the other panes get slots in the room that is left:
//
//	narrow              wide
//	┌ map ──┬ list ┐    ┌ map ──────┬ list ──┐
//	├ main ─┴──────┤    ├ main ─────┼ code ──┤
//	├ figures ─────┤    ├ figures ──┼ trace ─┤
//
// The slots after the main one are there only if they fit. The main slot has the
// close-up, and tab turns it to the panes that have none.
type layout struct {
	title, keys, foot, narration, body box // foot is the timeline or the prompt
	lines                              [][]span
	usualRows                          int // of the body, when the narration is no longer than usual

	heap, list box
	mapRows    int // that the map has when nothing borrows any
	slots      []slot
	turns      []workloads.Pane // what the main slot can show
	panel      box              // in place of the slots under the map
	drawPanel  func(box)
}

type slot struct {
	box
	pane workloads.Pane
}

// The heights of panes, borders included.
const (
	figuresRows = 7
	traceRows   = 6
	leastMap    = 13 // before any pane but the main one gets a slot
	wideColumns = 110
)

func (p *painter) layOut(all box) (l layout) {
	var rest box
	l.title, rest = all.cutTop(1)
	rest, l.keys = rest.cutBottom(1)
	rest, l.foot = rest.cutBottom(1)
	usual, _ := rest.cutBottom(narrationRows)
	l.usualRows = usual.h
	l.lines = p.narration(rest.w - 2)
	l.body, l.narration = rest.cutBottom(max(narrationRows, min(len(l.lines), narrationRows+2)))
	if p.Help != nil {
		l.body = all.sub(0, 1, all.w, all.h-2)
	} else if p.Picker == nil && p.Scene == HeapScene {
		p.layOutPanes(&l)
	}
	return l
}

// layOutPanes plans for the body's usual height. Rows that a long narration takes
// come from the pane above it, as far as that can spare them.
func (p *painter) layOutPanes(l *layout) {
	usualRows := l.usualRows
	wide := l.body.w >= wideColumns
	left, right := l.body.cutRight(p.listColumns(l.body.w))
	column := l.body
	if wide {
		column = left
	}
	stack := p.stackUnderMap(usualRows, wide)
	top := usualRows
	for _, s := range stack {
		top -= s.h
	}
	l.mapRows = top - 2

	panel := p.choosePanel(column.w)
	least := panel.rows
	l.drawPanel = panel.draw
	if l.drawPanel == nil {
		least = usualRows - top - 1
	}
	top = min(top, max(5, l.body.h-least))
	l.heap, _ = left.cutTop(top)
	l.list, _ = right.cutTop(top)
	_, l.panel = column.cutTop(top)
	if l.drawPanel == nil {
		l.slots = stacked(l.panel, stack)
	} else if panel.ample > 0 {
		l.shareWithPanel(stack, panel.ample)
	}
	if wide {
		p.layOutRight(l, right)
	}
	p.turnMainSlot(l)
}

// shareWithPanel leaves the lowest slots where they were, as far as the panel can spare their rows.
func (l *layout) shareWithPanel(stack []slot, rows int) {
	for _, s := range slices.Backward(stack[1:]) {
		if l.panel.h-s.h < rows {
			return
		}
		l.panel, s.box = l.panel.cutBottom(s.h)
		l.slots = append(l.slots, s)
	}
}

// listColumns is the width of the free list, and in a wide layout of the code.
func (p *painter) listColumns(width int) int {
	if width >= wideColumns {
		return min(max(40, width/3), 56)
	}
	return min(max(26, p.addrWidth()+16, width*3/10), width*9/20)
}

// stackUnderMap returns the slots under the map, with only their heights set.
func (p *painter) stackUnderMap(rows int, wide bool) []slot {
	if p.watched() {
		return p.stackForSource(rows, workloads.CodePane)
	}
	if p.showsProgram() {
		return p.stackForSource(rows, workloads.TracePane)
	}
	stack := []slot{{box{h: min(p.closeUpRows(rows), rows/2)}, workloads.CloseUpPane}}
	room := rows - leastMap - stack[0].h
	if room >= pointerRows-2 && p.aboutPointers() {
		rows := min(room, pointerRows)
		stack = append(stack, slot{box{h: rows}, workloads.PointersPane})
		room = room - rows
	}
	if room >= figuresRows {
		stack = append(stack, slot{box{h: figuresRows}, workloads.FiguresPane})
		room = room - figuresRows
	}
	if codeRows := ceilDiv(p.longestCode(), 2) + 2; !wide && p.longestCode() > 0 && room >= codeRows {
		stack = append(stack, slot{box{h: codeRows}, workloads.CodePane})
	}
	return stack
}

// showsProgram reports whether the source to show first is the recorded program's.
func (p *painter) showsProgram() bool { return p.Player.Trace.Sources != nil && !p.watched() }

// stackForSource puts the user's own code first, where its lines have the most width.
func (p *painter) stackForSource(rows int, pane workloads.Pane) []slot {
	const leastMap, leastCode, mostCode, ampleMap = 8, 7, 17, 14
	closeUp := slot{box{h: p.closeUpRows(rows)}, workloads.CloseUpPane}
	spare := rows - leastMap - leastCode - closeUp.h
	if spare < 0 {
		return []slot{{box{h: rows / 2}, pane}}
	}
	code := slot{box{h: min(mostCode, leastCode+spare/2)}, pane}
	if rows-code.h-closeUp.h-figuresRows >= ampleMap {
		return []slot{code, closeUp, {box{h: figuresRows}, workloads.FiguresPane}}
	}
	return []slot{code, closeUp}
}

// stacked places slots down a column. The last takes up any difference.
func stacked(column box, stack []slot) (slots []slot) {
	for i, s := range stack {
		if i == len(stack)-1 {
			s.h = column.h
		}
		s.box, column = column.cutTop(s.h)
		slots = append(slots, s)
	}
	return slots
}

// layOutRight gives the list what it can use of its column, and the code and the
// trace what is left.
func (p *painter) layOutRight(l *layout, right box) {
	const leastList, ampleList = 8, 12
	var stack []slot
	room, wanted := l.usualRows, p.listRows()+2
	if codeRows := p.longestCode() + 2; p.longestCode() > 0 && room-codeRows >= min(wanted, leastList) {
		stack = append(stack, slot{box{h: codeRows}, workloads.CodePane})
		room = room - codeRows
	}
	if p.has(outputPane) && room >= leastList+2*traceRows {
		rows := room / 3
		stack = append(stack, slot{box{h: rows}, outputPane})
		room = room - rows
	}
	last, rows := workloads.TracePane, traceRows
	if p.showsProgram() { // whose source has the main slot
		last, rows = workloads.FiguresPane, figuresRows+3
	}
	placed := slices.ContainsFunc(l.slots, func(s slot) bool { return s.pane == last })
	if room-min(wanted, ampleList) >= rows && !placed {
		stack = append(stack, slot{pane: last})
		room = min(wanted, room-rows)
	} else {
		room -= l.usualRows - right.h // the list is the one that can spare rows
	}
	l.list, right = right.cutTop(room)
	l.slots = append(l.slots, stacked(right, stack)...)
}

// turnMainSlot shows the pane that the user or the lesson asks for, unless that has
// a slot of its own.
func (p *painter) turnMainSlot(l *layout) {
	if l.drawPanel != nil {
		return
	}
	panes := workloads.Panes()
	if p.watched() {
		panes = []workloads.Pane{
			workloads.CodePane, workloads.CloseUpPane, outputPane, workloads.FiguresPane, workloads.TracePane,
			workloads.PointersPane,
		}
	}
	for _, pane := range panes {
		placed := slices.ContainsFunc(l.slots[1:], func(s slot) bool { return s.pane == pane })
		if !placed && p.has(pane) {
			l.turns = append(l.turns, pane)
		}
	}
	asked := cmp.Or(p.Pane, p.usualPane())
	if slices.Contains(l.turns, asked) {
		l.slots[0].pane = asked
	}
}

func (p *painter) has(pane workloads.Pane) bool {
	switch pane {
	case workloads.CodePane:
		return p.longestCode() > 0 || p.watched()
	case workloads.PointersPane:
		return len(p.Player.Trace.Moves) > 0 || p.Player.Trace.Pointers && p.Pane == pane
	case outputPane:
		return p.record() != nil && p.record().Prints()
	}
	return true
}

// usualPane is an allocator's own code, or else what the trace asks for. A long trace goes
// by too quickly for a close-up to be read.
func (p *painter) usualPane() workloads.Pane {
	const long = 500
	if p.watched() {
		return workloads.CodePane
	}
	if p.showsProgram() {
		return workloads.TracePane
	}
	if asked := p.Player.Trace.Pane(max(1, p.frame.Call)); asked != "" {
		return asked
	}
	if p.aboutPointers() {
		return workloads.PointersPane
	}
	if p.Player.Trace.Len() > long || !p.heap.Knows(alloc.Metadata) {
		return workloads.FiguresPane
	}
	return workloads.CloseUpPane
}

// nextPane is what tab turns to, if there is anything.
func (l *layout) nextPane() workloads.Pane {
	if len(l.turns) < 2 {
		return ""
	}
	return l.turns[(slices.Index(l.turns, l.slots[0].pane)+1)%len(l.turns)]
}

// Geometry is what the model needs to know of a screen in order to move about it.
type Geometry struct {
	Window   Window         // the zero Window if no single heap's map is shown
	Scroll   int            // how far the help or the hex dump can really be scrolled
	NextPane workloads.Pane // the one to turn to, if any is out of sight

	scale scale
}

// Measure works out a screen's geometry without drawing it.
func Measure(s State) (g Geometry) {
	if s.Width < minWidth || s.Height < minHeight {
		return g
	}
	p := newPainter(s)
	l := p.layOut(box{w: s.Width, h: s.Height})
	_, area := p.mapAreas(l.heap)
	g.scale, g.Window = p.mapScale(area, l.mapRows)
	g.NextPane = l.nextPane()
	if s.Help != nil {
		g.Scroll = p.helpPage(l.body).scroll
	} else if s.Inspector != nil {
		_, dump := inspectorAreas(l.panel)
		g.Scroll = p.dumpShape(dump).scroll
	}
	return g
}

// Anchor returns the row of the map that has an address, and the address as a
// [Zoom]'s Top counts it.
func (g Geometry) Anchor(addr int) (row, top int) {
	pos := g.scale.pos(addr)
	return g.scale.rowOf(pos), pos
}
