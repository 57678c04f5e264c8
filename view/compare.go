package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/heapmap"
	"heapscope/view/internal/moment"
	"heapscope/workloads/replay"
)

// A comparison shows several heaps, one under another. They share a scale, so equal addresses line up.
type comparison struct {
	player  *replay.Player
	lanes   []*moment.Moment
	titles  []string
	maps    *heapmap.Cache
	options heapmap.Options
	brief   bool
}

// draw chooses the scale for the box's normal height, so that a long narration doesn't change it.
func (p comparison) draw(b canvas.Box, normalRows int) {
	heading, rest := b.Padded().CutTop(1)
	heading = drawColumns(heading, canvas.Dim.Style(), "external", "internal", "footprint", "searched", "failed")
	heading = drawIfRoom(heading, canvas.Dim.Text("fragmentation:"))
	height := rest.H / len(p.lanes)
	for i, lane := range p.lanes {
		m := p.drawLane(rest.Sub(0, i*height, rest.W, height), lane, p.titles[i], (normalRows-1)/len(p.lanes))
		if i == 0 && m != nil {
			x := heading.Print(0, 0, canvas.Dim.Text(m.Describe(lane.Unit(), 0)))
			heading.Print(x+3, 0, m.Legend(heading.W-x-5)...)
		}
	}
}

// drawLane draws one heap's figures, map and sentence. It returns the map, or nil if that had no room.
func (p comparison) drawLane(b canvas.Box, lane *moment.Moment, title string, normalRows int) *heapmap.Map {
	top, body := b.CutTop(1)
	drawLaneFigures(top, figuresAt(lane), title)
	mapRows := normalRows - 1
	if mapRows >= 6 { // There is room for the heap's own sentence.
		mapRows -= 1 + min(1, mapRows/8)
	}
	body, sentence := body.CutTop(mapRows)
	sentence.Print(p.gutterWidth(), 0, p.laneSentence(lane.Frame))
	gutter, area := body.CutLeft(p.gutterWidth())
	if area.W < 1 || area.H < 1 {
		return nil
	}
	scale := p.maps.Fit(p.player, lane.Lane, heapmap.Room{Columns: area.W, Rows: mapRows, Shared: true})
	action, _ := lane.Action()
	m := heapmap.Draw(area, lane, scale.Cropped(area.H, scale.Pos(action)), p.options)
	m.DrawGutter(gutter)
	return m
}

func (p comparison) gutterWidth() (width int) {
	for _, lane := range p.lanes {
		width = max(width, lane.AddrWidth+1)
	}
	return width
}

// drawIfRoom writes at the right of a line, unless that would crowd out the scale. It returns the
// rest of the line.
func drawIfRoom(line canvas.Box, suffix canvas.Span) canvas.Box {
	const scaleWidth = len("1 row = 4,096 B")
	if line.W < scaleWidth+1+canvas.Width(suffix) {
		return line
	}
	line.PrintRight(0, suffix)
	line, _ = line.CutRight(canvas.Width(suffix))
	return line
}

var columnWidths = []int{9, 9, 10, 9, 7}

// drawColumns writes the table's five columns at the right of a line, and returns the rest of the line.
func drawColumns(line canvas.Box, style canvas.Style, values ...string) canvas.Box {
	for i, value := range slices.Backward(values) {
		var column canvas.Box
		line, column = line.CutRight(max(columnWidths[i], len(value)+1))
		column.PrintRight(0, style.Span(value))
	}
	return line
}

// drawLaneFigures leaves blank the figures that are not known for a recorded heap.
func drawLaneFigures(line canvas.Box, f figures, title string) {
	var external, internal, searched string
	if f.Heap.Knows(alloc.FreeList) {
		external = text.Percent(f.Fragmentation())
		internal = text.Percent(f.InternalFragmentation())
	}
	if f.Heap.Knows(alloc.Searches) {
		searched = text.Int(f.Searched)
	}
	line = drawColumns(line, canvas.Plain.BoldStyle(),
		external, internal, f.Size(f.Footprint), searched, text.Int(f.Failed))
	spans := []canvas.Span{canvas.Strong.Bold(title), {Text: " "}}
	if f.Frame.Step == replay.Done || f.Frame.Step == replay.Faulted {
		spans = append(spans, laneResult(f.Moment, line.W-canvas.Width(spans...)))
	}
	line.Print(0, 0, spans...)
}

// laneResult says where the call's block went, or what its fault was.
func laneResult(lane *moment.Moment, room int) canvas.Span {
	result := lane.Result(lane.Frame.Call)
	if addr, _, ok := lane.Lane.Placement(lane.Frame.Call); ok && lane.Heap.Config().Partitions.Len() > 0 {
		number, partition := lane.Heap.PartitionAt(addr)
		result.Text = fmt.Sprintf("→ partition %d (%s)", number, lane.Bytes(partition.Size))
	}
	if result.Fg == canvas.Bad && canvas.Width(result) > room {
		result.Text = "✗"
	}
	return result
}

func (p comparison) laneSentence(f replay.Frame) canvas.Span {
	switch {
	case f.Step == replay.Faulted:
		return canvas.Bad.Text(f.Sentence)
	case p.brief && f.Brief != "":
		return canvas.Dim.Text(f.Brief)
	}
	return canvas.Dim.Text(f.Sentence)
}

// sentence is the narration for all the heaps together.
func (p comparison) sentence() []canvas.Span {
	first, lead := p.lanes[0], slices.Index(p.player.Lanes, p.player.Lead())
	switch {
	case first.Frame.Step == replay.Opening:
		return []canvas.Span{canvas.Strong.Text(fmt.Sprintf("One trace on %d heaps, call for call.", len(p.lanes)))}
	case first.Frame.Step == replay.Closing:
		return []canvas.Span{canvas.Strong.Text("The end. " + p.firstDifference())}
	case p.lanes[lead].Frame.Between():
		return append(statement(p.lanes[lead]), frameSentence(p.lanes[lead], p.brief)...)
	}
	speaker := lead // While the call goes on, the heap that is furthest into it speaks.
	if p.player.Settled() {
		speaker = slices.IndexFunc(p.lanes, func(l *moment.Moment) bool { return l.Frame.Step == replay.Faulted })
	}
	if speaker < 0 {
		return append(statement(first), p.agreement())
	}
	title := []canvas.Span{canvas.Dim.Text(p.titles[speaker] + ":")}
	return slices.Concat(statement(first), title, frameSentence(p.lanes[speaker], p.brief))
}

// agreement says whether the heaps did the same with a call that went well on all of them.
func (p comparison) agreement() canvas.Span {
	call := p.lanes[0].Frame.Call
	switch _, _, placed := p.lanes[0].Lane.Placement(call); {
	case p.player.Differs(call):
		return canvas.Good.Bold("≠ The heaps place this block differently.")
	case placed && p.player.HasRealAddresses():
		return canvas.Dim.Text("Every heap puts it at the same distance from its first block.")
	case placed:
		return canvas.Dim.Text("Every heap puts it at the same address.")
	}
	return canvas.Dim.Text("Done on every heap.")
}

func (p comparison) firstDifference() string {
	if first := p.player.FirstDifference(); first > 0 {
		return "The heaps first differ at call " + text.Int(first) + "."
	}
	return "The heaps placed every block alike."
}
