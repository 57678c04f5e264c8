package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// compare stacks the heaps at one scale, so that equal addresses line up. The scale is
// that for the rows that it usually has, so a long narration doesn't change it.
func (p *painter) compare(b box, usualRows int) {
	lanes, titles := p.Player.Lanes, p.titles()
	addrWidth := 0
	for _, lane := range lanes {
		addrWidth = max(addrWidth, p.of(lane).addrWidth())
	}
	b = b.padded()
	heading, rest := b.cutTop(1)
	heading = columns(heading, fg(dim), "external", "internal", "footprint", "searched", "failed")
	heading = withSuffix(heading, in(dim, "fragmentation:"))
	height, usual := rest.h/len(lanes), (usualRows-1)/len(lanes)
	for i, lane := range lanes {
		q := p.of(lane)
		figures, body := rest.sub(0, i*height, rest.w, height).cutTop(1)
		q.laneFigures(figures, titles[i])
		mapRows := usual - 1
		if mapRows >= 6 {
			mapRows -= 1 + min(1, mapRows/8)
		}
		body, sentence := body.cutTop(mapRows)
		sentence.print(addrWidth+1, 0, q.laneSentence()...)
		gutter, area := body.cutLeft(addrWidth + 1)
		if area.w < 1 || area.h < 1 {
			continue
		}
		s := q.fit(area.w, mapRows, true)
		action, _ := q.action()
		s = s.cropped(area.h, s.pos(action))
		m := q.heapMap(area, s)
		q.addresses(gutter, s)
		if i == 0 {
			x := heading.print(0, 0, in(dim, s.describe(p.unit(), 0)))
			heading.print(x+3, 0, m.legend(heading.w-x-5)...)
		}
	}
}

// withSuffix writes at the right of a line that can spare the room, and returns the rest.
func withSuffix(line box, suffix span) box {
	const needed = len("1 row = 4,096 B")
	if line.w < needed+1+widthOf(suffix) {
		return line
	}
	line.printRight(0, suffix)
	line, _ = line.cutRight(widthOf(suffix))
	return line
}

var columnWidths = []int{9, 9, 10, 9, 7}

// columns draws the figures at the right of a line, and returns the rest.
func columns(line box, look style, values ...string) box {
	for i, value := range slices.Backward(values) {
		var column box
		line, column = line.cutRight(max(columnWidths[i], len(value)+1))
		column.printRight(0, span{value, look})
	}
	return line
}

// laneFigures leaves blank what a recorded heap can't know.
func (p *painter) laneFigures(line box, title string) {
	f := p.figures()
	var external, internal, searched string
	if p.heap.Knows(alloc.FreeList) {
		external = text.Percent(f.Fragmentation())
		internal = text.Percent(f.InternalFragmentation())
	}
	if p.heap.Knows(alloc.Searches) {
		searched = text.Int(f.Searched)
	}
	line = columns(line, bold(plain), external, internal, p.size(f.Footprint), searched, text.Int(f.Failed))
	spans := []span{boldIn(strong, title), {text: " "}}
	if p.frame.Step == replay.Done || p.frame.Step == replay.Faulted {
		outcome := p.outcome(p.frame.Call)
		if addr, _, ok := p.lane.Placement(p.frame.Call); ok && p.heap.Config().Partitions.Len() > 0 {
			number, partition := p.heap.PartitionAt(addr)
			outcome.text = fmt.Sprintf("→ partition %d (%s)", number, p.exact(partition.Size))
		}
		if outcome.fg == bad && widthOf(spans...)+widthOf(outcome) > line.w {
			outcome.text = "✗"
		}
		spans = append(spans, outcome)
	}
	line.print(0, 0, spans...)
}

func (p *painter) laneSentence() []span {
	if p.frame.Step == replay.Faulted {
		return []span{in(bad, p.frame.Sentence)}
	}
	if p.Brief && p.frame.Brief != "" {
		return []span{in(dim, p.frame.Brief)}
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
	spans := p.statement()
	if lead := p.of(p.Player.Lead()); lead.frame.Between() {
		return append(lead.statement(), lead.frameSentence()...)
	}
	about := slices.Index(p.Player.Lanes, p.Player.Lead())
	if p.Player.Settled() {
		about = slices.IndexFunc(p.Player.Lanes, func(l *replay.Lane) bool { return l.Frame().Step == replay.Faulted })
	}
	_, _, placed := p.lane.Placement(call)
	switch {
	case about >= 0:
		return slices.Concat(spans, []span{in(dim, titles[about]+":")}, p.of(p.Player.Lanes[about]).frameSentence())
	case p.Player.Differs(call):
		return append(spans, boldIn(good, "≠ The heaps place this block differently."))
	case placed && p.Player.HasRealAddresses():
		return append(spans, in(dim, "Every heap puts it just as far from its first block."))
	case placed:
		return append(spans, in(dim, "Every heap puts it at the same address."))
	}
	return append(spans, in(dim, "Done on every heap."))
}

func (p *painter) firstDifference() string {
	if first := p.Player.FirstDifference(); first > 0 {
		return "The heaps first differ at call " + text.Int(first) + "."
	}
	return "The heaps placed every block alike."
}
