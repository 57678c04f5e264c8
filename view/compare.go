package view

import (
	"fmt"
	"slices"

	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// compare stacks the heaps at one scale, so that equal addresses line up.
func (p *painter) compare(b box) {
	lanes, titles := p.Player.Lanes, p.titles()
	span, lastAddr := 0, 0
	for _, lane := range lanes {
		start, end := lane.Heap.Extent()
		span, lastAddr = max(span, end-start), max(lastAddr, end-1)
	}
	b = b.padded()
	heading, rest := b.cutTop(1)
	heading = columns(heading, fg(dim), "frag.", "footprint", "searched", "failed")
	height := rest.h / len(lanes)
	for i, lane := range lanes {
		q := p.of(lane)
		figures, body := rest.sub(0, i*height, rest.w, height).cutTop(1)
		q.figures(figures, titles[i])
		if body.h >= 5 {
			var sentence box
			body, sentence = body.cutBottom(1 + min(1, body.h/8))
			sentence.print(digits(lastAddr)+1, 0, q.laneSentence()...)
		}
		gutter, area := body.cutLeft(digits(lastAddr) + 1)
		if area.w < 1 || area.h < 1 {
			continue
		}
		s := q.sharedScale(span, area)
		m := q.heapMap(area, s)
		q.addresses(gutter, s)
		if i == 0 {
			x := heading.print(0, 0, in(dim, s.String()+"   "))
			heading.print(x, 0, m.legend(heading.w-x-2)...)
		}
	}
}

// sharedScale lays the lane's heap out as if it were span bytes long.
func (p *painter) sharedScale(span int, area box) scale {
	start, end := p.heap.Extent()
	s := p.fit([]section{{"", start, start + span}}, area.w, area.h)
	s.rows = slices.DeleteFunc(s.rows, func(row mapRow) bool { return row.addr >= end })
	for i := range s.rows {
		s.rows[i].end = min(s.rows[i].end, end)
	}
	return s
}

var columnWidths = []int{6, 11, 12, 8}

// columns draws the four figures at the right of a line, and returns the rest.
func columns(line box, look style, values ...string) box {
	for i, value := range slices.Backward(values) {
		var column box
		line, column = line.cutRight(max(columnWidths[i], len(value)+1))
		column.printRight(0, span{value, look})
	}
	return line
}

func (p *painter) figures(line box, title string) {
	s := p.heap.Stats()
	line = columns(line, bold(plain), text.Percent(s.Fragmentation()), text.Size(s.Footprint), text.Int(s.Searched), text.Int(s.Failed))
	spans := []span{boldIn(strong, title), {text: "  "}}
	if p.frame.Step == replay.Done || p.frame.Step == replay.Faulted {
		spans = append(spans, p.outcome(p.frame.Call))
	}
	line.print(0, 0, spans...)
}

func (p *painter) laneSentence() []span {
	if p.frame.Step == replay.Faulted {
		return []span{in(bad, p.frame.Sentence)}
	}
	return []span{in(dim, p.frame.Sentence)}
}

// comparison is the narration for all the heaps together.
func (p *painter) comparison() []span {
	call, titles := p.frame.Call, p.titles()
	switch p.frame.Step {
	case replay.Opening:
		return []span{in(strong, fmt.Sprintf("One trace on %d heaps, call for call.", len(titles)))}
	case replay.Closing:
		return []span{in(strong, "The end. "+p.firstDifference())}
	}
	spans := []span{boldIn(strong, p.Player.Trace.Statement(call))}
	about := slices.Index(p.Player.Lanes, p.Player.Lead())
	if p.Player.Settled() {
		about = slices.IndexFunc(p.Player.Lanes, func(l *replay.Lane) bool { return l.Frame().Step == replay.Faulted })
	}
	_, _, placed := p.lane.Placement(call)
	switch {
	case about >= 0:
		return slices.Concat(spans, []span{in(dim, "· "+titles[about]+":")}, p.of(p.Player.Lanes[about]).frameSentence())
	case p.Player.Differs(call):
		return append(spans, boldIn(good, "≠ The heaps place this block differently."))
	case placed:
		return append(spans, in(dim, "· Every heap puts it at the same address."))
	}
	return append(spans, in(dim, "· Done on every heap."))
}

func (p *painter) firstDifference() string {
	if first := p.Player.FirstDifference(); first > 0 {
		return "The heaps first differ at call " + text.Int(first) + "."
	}
	return "The heaps placed every block alike."
}
