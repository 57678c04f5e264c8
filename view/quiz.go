package view

import (
	"fmt"

	"heapscope/internal/text"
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
	inside := b.frame(accent, boldIn(accent, "Predict"), in(dim, fmt.Sprintf(" · where does %s fit put it?", config.Policy))).padded()
	inside = inside.sub(0, (inside.h-3)/2, inside.w, inside.h)
	inside.print(0, 0, boldIn(strong, p.Player.Trace.Statement(p.frame.Call+1)))

	answer := func(choice int) span {
		label := span{style: style{fg: plain, bg: ground}}
		if choice < holes {
			hole := p.heap.Hole(choice)
			label.text = fmt.Sprintf("[at %d: %s]", hole.Addr, text.Size(p.heap.Capacity(hole)))
		} else {
			label.text = "[" + p.Quiz.Others[choice-holes] + "]"
		}
		if choice == p.Quiz.Choice {
			label.style = style{fg: paper, bg: accent, bold: true, marked: true}
		}
		return label
	}
	first, width := p.Quiz.Choice, widthOf(answer(p.Quiz.Choice))
	for ; first > 0 && width+widthOf(answer(first-1))+1 < inside.w-16; first-- {
		width += widthOf(answer(first-1)) + 1
	}
	row, x := inside.line(min(2, inside.h-1)), 0
	if first > 0 {
		x = row.print(0, 0, in(dim, "… "))
	}
	for choice := first; choice < holes+len(p.Quiz.Others) && x < row.w; choice++ {
		row.sub(x, 0, widthOf(answer(choice)), 1).leadsTo(Item, choice)
		x = row.print(x, 0, answer(choice)) + 1
	}
}
