package view

import (
	"fmt"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
)

// A Quiz asks where the next call's block will go.
type Quiz struct {
	Right, Asked int
	Asking       bool
	Choice       int      // the selected answer: a position in the free list or, past its end, one of Others
	Others       []string // the answers that are not a hole
	Verdict      Notice   // whether the last answer was right
}

// The question panel shows the next call, and the answers to choose from.
type question struct {
	*moment.Moment
	quiz *Quiz
}

func (question) height(_, _ int) panelHeight { return panelHeight{least: 5} }

func (p question) holes() int { return p.Heap.Stats().Holes }

func (p question) draw(b canvas.Box) {
	who := string(p.Heap.Config().Policy) + " fit"
	if p.Record() != nil {
		who = p.Record().Name()
	}
	asks := canvas.Dim.Text(" · where does " + who + " put it?")
	inside := b.Border(canvas.Accent, canvas.Accent.Bold("Predict"), asks).Padded()
	inside = inside.Sub(0, (inside.H-3)/2, inside.W, inside.H)
	inside.Print(0, 0, p.nextCall()...)
	p.drawHoles(inside.Line(1))
	row, x := inside.Line(1+min(p.holes(), 1)), 0
	for i := range p.quiz.Others {
		x = p.offer(row, x, p.holes()+i)
	}
}

// drawHoles offers the holes along one row, scrolled so that the selected one can be seen.
func (p question) drawHoles(row canvas.Box) {
	first := min(p.quiz.Choice, p.holes()-1)
	for width := 0; first > 0 && width+canvas.Width(p.answer(first), p.answer(first-1)) < row.W-8; first-- {
		width += canvas.Width(p.answer(first)) + 1
	}
	x := 0
	if first > 0 {
		x = row.Print(0, 0, canvas.Dim.Text("… "))
	}
	for choice := max(first, 0); choice < p.holes() && x < row.W; choice++ {
		x = p.offer(row, x, choice)
	}
}

// offer draws one answer that can be clicked, and returns the column for the next.
func (p question) offer(row canvas.Box, x, choice int) int {
	answer := p.answer(choice)
	row.Sub(x, 0, canvas.Width(answer), 1).LeadsTo(Item, choice)
	return row.Print(x, 0, answer) + 1
}

func (p question) answer(choice int) canvas.Span {
	style := canvas.Plain.On(canvas.Surface)
	if choice == p.quiz.Choice {
		style = canvas.Style{Fg: canvas.Paper, Bg: canvas.Accent, Bold: true, Marked: true}
	}
	if choice >= p.holes() {
		return style.Span("[" + p.quiz.Others[choice-p.holes()] + "]")
	}
	hole := p.Heap.Hole(choice)
	if number, _ := p.Heap.PartitionAt(hole.Addr); number > 0 {
		return style.Span(fmt.Sprintf("[#%d: %s]", number, p.Size(hole.Size)))
	}
	return style.Span(fmt.Sprintf("[at %s: %s]", p.Addr(hole.Addr), p.Size(p.Heap.Capacity(hole))))
}

// nextCall writes the next call. It adds the size if that isn't written out in the statement.
func (p question) nextCall() []canvas.Span {
	next := p.Frame.Call + 1
	statement, call := p.Trace.Written(next), p.Trace.Call(next)
	spans, size := []canvas.Span{canvas.Strong.Bold(statement)}, p.Unit().Request(call.Bytes())
	if call.Round != "" {
		spans = append(spans, canvas.Accent.Text("  "+call.Round))
	}
	if !strings.Contains(statement, "("+strings.NewReplacer(" B", "", ",", "").Replace(size)+")") {
		spans = append(spans, canvas.Dim.Text("  asks for "+size))
	}
	return spans
}
