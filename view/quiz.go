package view

import (
	"fmt"
	"strings"
)

// A Quiz asks where the next call's block will go.
type Quiz struct {
	Right, Asked int
	Asking       bool
	Choice       int      // a position in the free list, or past its end one of Others
	Others       []string // the answers that are not a hole
	Verdict      Notice   // on the last answer
}

func (p *painter) asking() bool { return p.Quiz != nil && p.Quiz.Asking }

func (p *painter) quiz(b box) {
	config, holes := p.heap.Config(), p.heap.Stats().Holes
	who := string(config.Policy) + " fit"
	if config.Record != nil {
		who = config.Record.Name()
	}
	inside := b.frame(accent, boldIn(accent, "Predict"), in(dim, " · where does "+who+" put it?")).padded()
	inside = inside.sub(0, (inside.h-3)/2, inside.w, inside.h)
	inside.print(0, 0, p.question()...)

	answer := func(choice int) span {
		label := span{style: style{fg: plain, bg: ground}}
		if choice < holes {
			hole := p.heap.Hole(choice)
			label.text = fmt.Sprintf("[at %s: %s]", p.addr(hole.Addr), p.size(p.heap.Capacity(hole)))
			if number, _ := p.heap.PartitionAt(hole.Addr); number > 0 {
				label.text = fmt.Sprintf("[#%d: %s]", number, p.size(hole.Size))
			}
		} else {
			label.text = "[" + p.Quiz.Others[choice-holes] + "]"
		}
		if choice == p.Quiz.Choice {
			label.style = style{fg: paper, bg: accent, bold: true, marked: true}
		}
		return label
	}
	offer := func(row box, x, choice int) int {
		row.sub(x, 0, widthOf(answer(choice)), 1).leadsTo(Item, choice)
		return row.print(x, 0, answer(choice)) + 1
	}
	// The holes scroll along their row. The other answers always show.
	first := min(p.Quiz.Choice, holes-1)
	for width := 0; first > 0 && width+widthOf(answer(first), answer(first-1)) < inside.w-8; first-- {
		width += widthOf(answer(first)) + 1
	}
	row, x := inside.line(1), 0
	if first > 0 {
		x = row.print(0, 0, in(dim, "… "))
	}
	for choice := max(first, 0); choice < holes && x < row.w; choice++ {
		x = offer(row, x, choice)
	}
	x = 0
	for i := range p.Quiz.Others {
		x = offer(inside.line(1+min(holes, 1)), x, holes+i)
	}
}

// question is the next call, with its size if that has to be worked out.
func (p *painter) question() []span {
	next := p.frame.Call + 1
	statement, call := p.Player.Trace.Written(next), p.Player.Trace.Call(next)
	spans, size := []span{boldIn(strong, statement)}, p.unit().Request(call.Bytes())
	if call.Round != "" {
		spans = append(spans, in(accent, "  "+call.Round))
	}
	if !strings.Contains(statement, "("+strings.NewReplacer(" B", "", ",", "").Replace(size)+")") {
		spans = append(spans, in(dim, "  asks for "+size))
	}
	return spans
}
