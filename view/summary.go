package view

import (
	"fmt"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/heapmap"
	"heapscope/workloads/replay"
)

// The summary panel ends a run with its totals and its leaks.
type summary struct {
	figures
	leakSites *[]replay.LeakSite // They take a pass over the heap, so they are kept here.
}

func (summary) height(_, _ int) panelHeight { return panelHeight{least: 6} }

func (p summary) draw(b canvas.Box) {
	totals, leaks := b.CutLeft(min(max(50, b.W*3/5), 90, b.W-18))
	faults := canvas.Dim.Text(" · " + text.Count(len(p.Lane.Faults()), "fault"))
	inside := totals.Border(canvas.Faint, canvas.Strong.Bold("Summary"), faults).Padded()
	y := 0
	for _, groups := range [][][]canvas.Span{p.callCounts(), p.peaks(), p.fragmentation()} {
		y = inside.Flow(y, 2, groups...)
	}
	p.drawLeaks(leaks)
}

func (p summary) drawLeaks(b canvas.Box) {
	if p.Live == 0 {
		b.Border(canvas.Faint, canvas.Strong.Bold("Leaks")).Padded().Print(0, 0, canvas.Good.Bold("✓ none"))
		return
	}
	inside := b.Border(canvas.Faint, canvas.Bad.Bold("Leaks"),
		canvas.Dim.Text(" · "+text.Count(p.Live, "block")+", "+p.Size(p.Requested))).Padded()
	if p.Trace.Sources != nil {
		p.drawLeakSites(b, inside)
		return
	}
	y := 0
	for block := range p.Heap.Blocks(0) {
		if block.Free() {
			continue
		}
		if y == inside.H {
			b.Footnote(canvas.Dim.Text("and " + text.Int(p.Live-y) + " more"))
			return
		}
		name, swatch := p.Lane.Name(block), "■ "
		if p.Lane.Leaked(block) {
			name = p.Trace.NameOf(block.Call)
			swatch = string(heapmap.LeakedGlyph) + " "
		}
		x := inside.Print(0, y, p.Hue(block).Text(swatch), canvas.Plain.Bold(name),
			canvas.Plain.Text(fmt.Sprintf(" %s, line %d", p.Size(block.Requested()), p.Lane.Line(block))))
		inside.Print(x+1, y, canvas.Dim.Text(p.Trace.Call(block.Call).Label))
		inside.Line(y).LeadsTo(ListedAt, block.Addr)
		y++
	}
}

// drawLeakSites draws a row for each line of a recorded program whose blocks were not all freed.
func (p summary) drawLeakSites(pane, inside canvas.Box) {
	if *p.leakSites == nil {
		*p.leakSites = p.Lane.LeakSites()
	}
	sites := *p.leakSites
	for y, site := range sites[:min(len(sites), inside.H)] {
		amount := p.Size(site.Bytes)
		if site.Blocks > 1 {
			amount += " in " + text.Int(site.Blocks)
		}
		inside.Print(0, y, p.Hue(site.First).Text("■ "), canvas.Plain.Bold(p.Lane.Name(site.First)), canvas.Plain.Text(" "+amount))
		inside.Line(y).LeadsTo(ListedAt, site.First.Addr)
	}
	if more := len(sites) - inside.H; more > 0 {
		pane.Footnote(canvas.Dim.Text("and " + text.Count(more, "more line")))
	}
}
