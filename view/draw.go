package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// The smallest terminal that the screen is drawn in.
const (
	minWidth  = 60
	minHeight = 18
)

// Draw draws the whole screen.
func Draw(s State) *Screen {
	screen, all := newScreen(s.Width, s.Height, s.Theme)
	p := newPainter(s)
	if s.Width < minWidth || s.Height < minHeight {
		p.tooSmall(all)
		return screen
	}
	title, rest := all.cutTop(1)
	rest, keys := rest.cutBottom(1)
	p.titleBar(title.padded())
	p.keyHints(keys.padded())
	if s.Help != nil {
		p.help(rest)
		return screen
	}
	if s.Prompt != nil {
		var prompt box
		rest, prompt = rest.cutBottom(1)
		p.prompt(prompt.padded())
	}
	rest, timeline := rest.cutBottom(1)
	p.timeline(timeline.padded())
	lines := p.narration(rest.w - 2)
	body, narration := rest.cutBottom(max(narrationRows, min(len(lines), narrationRows+2)))
	narration.padded().paragraph(lines)

	switch {
	case s.Picker != nil:
		p.picker(body)
	case s.Scene == HistoryScene:
		p.history(body)
	case s.Scene == CompareScene:
		p.compare(body)
	default:
		p.heapScene(body)
	}
	return screen
}

// DrawScene draws the scene alone, as a picture for a slide.
func DrawScene(s State) *Screen {
	screen, all := newScreen(s.Width, s.Height, s.Theme)
	switch p := newPainter(s); s.Scene {
	case HistoryScene:
		p.history(all)
	case CompareScene:
		p.compare(all)
	default:
		p.heapPane(all)
	}
	return screen
}

func (p *painter) tooSmall(b box) {
	message := fmt.Sprintf("This window is too small for heapscope: %d×%d. Please make it at least %d×%d, or press q to quit.", p.Width, p.Height, minWidth, minHeight)
	if p.Notice.Text != "" {
		message = p.Notice.Text + " " + message
	}
	lines := wrap(b.w, in(plain, message))
	b.sub(0, (b.h-len(lines))/2, b.w, b.h).paragraph(lines)
}

// heapScene puts the heap and its free list above a panel. The heap keeps its
// height while the narration comes and goes, unless the panel needs more.
func (p *painter) heapScene(b box) {
	const fixedRows = 3 + narrationRows // title, timeline and keys
	usual := min(max(5, p.Height/5), 10)
	panel, needs := p.panel(b.w)
	heapRows := max(5, min(p.Height-fixedRows-usual, b.h-needs))
	top, bottom := b.cutTop(heapRows)
	heap, list := top.cutRight(min(max(26, b.w*3/10), 44))
	p.heapPane(heap)
	p.freeList(list)
	panel(bottom)
}

// panel picks what goes under the heap, and says how many rows it needs.
func (p *painter) panel(width int) (draw func(box), rows int) {
	switch {
	case p.Inspector != nil:
		return p.inspector, p.inspectorRows(width)
	case p.FaultList != nil:
		return p.faultList, min(p.Height/4+3, max(1, len(p.lane.Faults()))+2)
	case p.asking():
		return p.quiz, 5
	case p.fragmented():
		return p.whyItFailed, 4 + len(wrap(width-4, in(plain, p.advice())))
	case p.frame.Step == replay.Closing && p.Prompt == nil:
		return p.summary, 5
	}
	return func(b box) {
		trace, usage := b.cutLeft(min(max(32, b.w*2/5), 64))
		p.tracePane(trace)
		p.usagePane(usage)
	}, 3
}

func (p *painter) fragmented() bool {
	return p.step() == replay.Faulted && p.frame.Outcome.Fault.Kind == alloc.Fragmented
}
