package view

import (
	"fmt"
	"strings"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// The smallest terminal that the screen is drawn in.
const (
	minWidth  = 60
	minHeight = 18
)

// Draw draws the whole screen.
func Draw(s State) *Screen {
	screen, all := newScreen(s)
	p := newPainter(s)
	if s.Width < minWidth || s.Height < minHeight {
		p.tooSmall(all)
		return screen
	}
	l := p.layOut(all)
	p.titleBar(l.title.padded())
	p.keyHints(l.keys.padded())
	if s.Help != nil {
		p.help(l.body)
		return screen
	}
	if s.Prompt != nil {
		s.Prompt.draw(l.foot.padded())
	} else {
		p.timeline(l.foot.padded())
	}
	l.narration.padded().paragraph(l.lines)
	switch {
	case s.Picker != nil:
		p.picker(l.body)
	case s.Scene == HistoryScene:
		p.history(l.body)
	case s.Scene == CompareScene:
		p.compare(l.body, l.usualRows)
	default:
		p.heapScene(l)
	}
	return screen
}

// DrawScene draws the scene alone, as a picture for a slide. The close-up takes only
// as many rows as it needs.
func DrawScene(s State) *Screen {
	p := newPainter(s)
	if s.Scene == CloseUpScene {
		s.Height = min(s.Height, p.closeUpRows(s.Height))
	}
	screen, all := newScreen(s)
	switch s.Scene {
	case HistoryScene:
		p.history(all)
	case CompareScene:
		p.compare(all, all.h)
	case CloseUpScene:
		p.closeUp(all)
	default:
		p.heapPane(all, all.h-2)
	}
	return screen
}

func (p *painter) tooSmall(b box) {
	message := fmt.Sprintf("This window is too small for heapscope: %d×%d. "+
		"Please make it at least %d×%d, or press q to quit.", p.Width, p.Height, minWidth, minHeight)
	if p.Notice.Text != "" {
		message = p.Notice.Text + " " + message
	}
	lines := wrap(b.w, in(plain, message))
	b.sub(0, (b.h-len(lines))/2, b.w, b.h).paragraph(lines)
}

func (p *painter) heapScene(l layout) {
	p.heapPane(l.heap, l.mapRows)
	p.freeList(l.list)
	if l.drawPanel != nil {
		l.drawPanel(l.panel)
	}
	panes := map[workloads.Pane]func(box){
		workloads.CloseUpPane: p.closeUp, workloads.CodePane: p.codePane,
		workloads.FiguresPane: p.figuresPane, workloads.TracePane: p.tracePane, outputPane: p.output,
		workloads.PointersPane: p.pointerPane,
	}
	for _, s := range l.slots {
		panes[s.pane](s.box)
	}
	if next := l.nextPane(); next != "" && p.Prompt == nil {
		l.slots[0].inscribeRight(0, boldIn(plain, "tab"), in(dim, " "+string(next)))
	}
}

// A panel takes the place of the panes under the map.
type panel struct {
	draw        func(box)
	rows, ample int // that it needs; and that it can use, if it leaves the rest to those panes
}

// choosePanel returns the zero panel if the frame has none.
func (p *painter) choosePanel(width int) panel {
	switch {
	case p.BuildError != "":
		return panel{draw: p.buildError, rows: min(p.Height/2, strings.Count(p.BuildError, "\n")+3)}
	case p.Inspector != nil:
		return panel{draw: p.inspector, rows: p.inspectorRows(width)}
	case p.FaultList != nil:
		return panel{draw: p.faultList, rows: min(p.Height/4+1, max(1, len(p.lane.Faults()))+2)}
	case p.asking():
		return panel{draw: p.quiz, rows: 5}
	case p.fragmented() || p.frame.Refusal > 0:
		rows := 4 + len(wrap(width-4, in(plain, p.failureAdvice())))
		return panel{draw: p.whyItFailed, rows: rows, ample: rows + 2} // for bars two rows high
	case p.frame.Step == replay.Closing && p.Prompt == nil && p.Player.Bug() == nil:
		return panel{draw: p.summary, rows: 6}
	}
	return panel{}
}

func (p *painter) fragmented() bool {
	return p.step() == replay.Faulted && p.frame.Outcome.Fault.Kind == alloc.Fragmented
}
