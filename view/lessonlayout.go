package view

import (
	"cmp"
	"slices"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/view/internal/diagram"
	"heapscope/workloads"
)

// A lesson has a layout of its own. The story comes first, and the only panes are those that the lesson
// asks for:
//
//	┃ story
//	┌ map ──────────┬ list ─┐
//	├ panes, panel ─┴───────┤
//	the frame's sentence
//
// On a wide screen the code and the trace go under the list.

// noPane is what tab turns to in order to put away a pane that the lesson didn't ask for.
const noPane workloads.Pane = "none"

const (
	sentenceRows   = 2
	leastLessonMap = 7  // A pane that would leave the map fewer rows than this is not shown.
	ampleLessonMap = 11 // If the map keeps this many rows, a panel joins the panes instead of replacing them.
	lessonPanel    = 6  // The map's scale leaves this many rows for a question.
)

// layOutStory cuts the story's band off the top. It is as tall as the longest story, so that the picture
// holds still.
func (c *composer) layOutStory(rest canvas.Box) (band, below canvas.Box) {
	width := storyWidth(rest.W)
	if _, known := c.Cache.storyRows[width]; !known {
		c.Cache.storyRows = map[int]int{width: longestStory(c.now.Trace, width)}
	}
	rows := max(min(c.Cache.storyRows[width], 3), min(len(c.story().lines(width)), c.Height/5))
	if c.Quiz != nil && !c.Quiz.InLesson { // The quiz hides the story.
		rows = 0
	}
	if c.Height >= 30 && rows > 0 {
		rows += 2
	}
	return rest.CutTop(rows)
}

// askedPanes lists the panes that the trace asks for now, and that have something to show.
func (c *composer) askedPanes() (asked []workloads.Pane) {
	names, trace := "", c.now.Trace
	for _, aside := range trace.Panes {
		if aside.After < max(1, c.now.Frame.Call) {
			names = aside.Text
		}
	}
	if c.Stop != nil {
		names = c.Stop.Panes
	}
	for name := range strings.FieldsSeq(names) {
		if slices.ContainsFunc(panes, func(row paneRow) bool { return string(row.name) == name && row.available(c) }) {
			asked = append(asked, workloads.Pane(name))
		}
	}
	return asked
}

func (c *composer) lessonPaneRows(name workloads.Pane, bodyRows int) int {
	switch name {
	case workloads.CloseUpPane:
		return c.closeUpRows(bodyRows)
	case workloads.CodePane:
		return canvas.CeilDiv(c.longestCode(), 2) + 2
	case workloads.PointersPane:
		return max(pointerRows, min(bodyRows*2/5, 18))
	case workloads.FiguresPane:
		if c.Pane != name {
			return figuresRows - 2 // The totals of the run need words that a lesson may not have taught.
		}
	}
	return figuresRows
}

// rowsKeptUnderMap returns the rows that the map's scale leaves for a question, and for the tallest pane
// that the lesson ever puts there. The scale then holds still from start to end.
func (c *composer) rowsKeptUnderMap(bodyRows, paneRows int) int {
	for _, aside := range c.now.Trace.Panes {
		if first, _, _ := strings.Cut(aside.Text, " "); first != "" {
			paneRows = max(paneRows, c.lessonPaneRows(workloads.Pane(first), bodyRows))
		}
	}
	if bodyRows-paneRows-lessonPanel >= ampleLessonMap-1 { // They may both be shown at once.
		return paneRows + lessonPanel
	}
	return min(max(paneRows, lessonPanel), bodyRows-5)
}

func (c *composer) layOutLesson(l *layout) {
	wide := l.body.W >= wideColumns
	under, beside := c.lessonSlots(l, wide)
	paneRows := 0
	for _, s := range under {
		paneRows += s.H
	}
	left, right := l.body.CutRight(c.listColumns(l.body.W))
	column := l.body
	if len(beside) > 0 {
		column = left
	}
	l.mapRows = l.normalRows - c.rowsKeptUnderMap(l.normalRows, paneRows) - 2
	panelRows := 0
	l.panel = c.choosePanel()
	if l.panel != nil {
		wanted := l.panel.height(column.W, c.Height)
		panelRows = min(wanted.least, l.body.H-5)
		if l.body.H-paneRows-wanted.ample >= 2*leastLessonMap {
			panelRows = max(panelRows, wanted.ample)
		}
		_, onlyExplains := l.panel.(whyItFailed)
		switch mapRows := l.body.H - paneRows - panelRows; {
		case mapRows >= ampleLessonMap:
		case paneRows > 0 && c.Pane != "" && c.Pane != noPane && onlyExplains:
			l.panel, panelRows = nil, 0 // The user has asked for the pane.
		default:
			under, paneRows = nil, 0
		}
	}
	if paneRows > diagram.CardRows+2 { // A long sentence takes its rows from the panes, as far as they can spare them.
		paneRows = max(diagram.CardRows+2, paneRows-(l.normalRows-l.body.H))
	}
	top := max(5, l.body.H-paneRows-panelRows)
	l.heap, _ = left.CutTop(top)
	l.list, _ = right.CutTop(top)
	_, column = column.CutTop(top)
	column, l.panelBox = column.CutBottom(panelRows)
	l.slots = stacked(column, under)
	if len(beside) > 0 {
		for _, s := range beside {
			right.H -= s.H
		}
		l.list = right
		l.slots = append(l.slots, stacked(l.body.Sub(left.W, right.H, right.W, l.body.H), beside)...)
	}
}

// lessonSlots chooses the panes that go under the map and those that go beside it, and gives them their
// heights. It also sets the order of tab, which turns the first pane to any that is out of sight.
func (c *composer) lessonSlots(l *layout, wide bool) (under, beside []slot) {
	const leastList = 8
	asked := append(c.askedPanes(), noPane)
	home := asked[0]
	if slices.ContainsFunc(panes, func(row paneRow) bool { return row.name == c.Pane && row.available(c) }) {
		asked = slices.DeleteFunc(asked, func(name workloads.Pane) bool { return name == c.Pane || name == home })
		asked = slices.Insert(asked, 0, c.Pane)
	}
	l.turned = asked[0]
	roomUnder, roomBeside := l.normalRows-leastLessonMap, l.normalRows-leastList
	var placed []workloads.Pane
	for i, name := range asked {
		rows := c.lessonPaneRows(name, l.normalRows)
		tall := map[workloads.Pane]int{workloads.CodePane: c.longestCode() + 2, workloads.TracePane: l.normalRows / 2}[name]
		switch {
		case name == noPane:
			continue
		case wide && tall > 0 && tall <= roomBeside:
			beside = append(beside, slot{canvas.Box{H: tall}, name})
			roomBeside -= tall
		case rows <= roomUnder || i == 0:
			under = append(under, slot{canvas.Box{H: min(rows, l.normalRows-5)}, name})
			roomUnder -= rows
		default:
			continue
		}
		placed = append(placed, name)
	}
	l.tabOrder = []workloads.Pane{home}
	for _, row := range panes {
		if row.available(c) && row.name != home && (row.name == l.turned || !slices.Contains(placed, row.name)) {
			l.tabOrder = append(l.tabOrder, row.name)
		}
	}
	return under, beside
}

// firstAskedPane returns the first pane that the trace asks for now, or "".
func (c *composer) firstAskedPane() workloads.Pane { return cmp.Or(c.askedPanes()...) }
