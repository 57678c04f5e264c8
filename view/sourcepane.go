package view

import (
	"path/filepath"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
	"heapscope/workloads/replay"
)

// The sourcePane shows a real allocator's own code, around the line that the frame is on.
type sourcePane struct {
	*moment.Moment
	outdated bool // The file has changed since this build.
}

// site returns the line to show, and whether the frame is on it. If the frame is on no line, it returns
// the last line that was run.
func (p sourcePane) site() (site alloc.Site, current bool) {
	switch bug := p.Bug(); {
	case bug != nil && bug.Site.Line > 0:
		return bug.Site, true
	case p.Frame.Act.Site.Line > 0:
		return p.Frame.Act.Site, true
	}
	return p.Heap.LatestAct().Site, false
}

// draw also says, at a bug, who called the function.
func (p sourcePane) draw(b canvas.Box) {
	site, current := p.site()
	if !current && !p.Heap.Knows(alloc.Stores) || site.Line == 0 {
		b.Border(canvas.Faint, canvas.Strong.Bold("Code")).Padded().Print(0, 0,
			canvas.Dim.Text("No store by the allocator is known at this point."))
		return
	}
	title := []canvas.Span{canvas.Strong.Bold("Code"), canvas.Dim.Text(" · " + filepath.Base(site.File) + " · "), canvas.Plain.Text(site.Function)}
	if p.outdated {
		title = append(title, canvas.Bad.Text(" · as it last built"))
	}
	inside := b.Border(canvas.Faint, title...)
	source := p.Record().Program().Sources[site.File]
	wrong := p.Frame.Step == replay.Faulted || p.Frame.Refusal > 0
	listing{lines: source, at: site.Line, highlighted: current, wrong: wrong}.draw(inside)
	if bug := p.Bug(); bug != nil && len(bug.Callers) > 0 {
		b.Footnote(canvas.Dim.Text("called from "), canvas.Plain.Text(bug.Callers[0].String()))
	} else if bug != nil && !current {
		b.Footnote(canvas.Dim.Text("no one line is to blame; this line ran last"))
	}
}
