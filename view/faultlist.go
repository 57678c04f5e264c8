package view

import (
	"cmp"
	"fmt"

	"heapscope/internal/text"
)

// A FaultList is the list of every fault, with one selected.
type FaultList struct{ Selected int }

func (p *painter) faultList(b box) {
	faults, trace := p.lane.Faults(), p.Player.Trace
	inside := b.frame(accent, boldIn(strong, "Faults"),
		in(dim, fmt.Sprintf(" · %s of %s", text.Int(min(p.FaultList.Selected+1, len(faults))), text.Int(len(faults)))))
	if len(faults) == 0 { // an undo, or another heap, has done away with them
		inside.padded().print(0, 0, boldIn(good, "✓ none"))
		return
	}
	first := firstShown(p.FaultList.Selected, len(faults), inside.h)
	file := p.fileName(inside.w / 4)
	placeWidth := max(widthOf(in(plain, file)), len("typed")) + 1 + digits(trace.Call(trace.Len()).Line)
	for _, fault := range faults[first:min(len(faults), first+inside.h)] {
		if c := trace.Call(fault.Call); trace.FileOf(c) != "" {
			placeWidth = max(placeWidth, min(widthOf(in(plain, c.Label)), inside.w/3))
		}
	}
	for y, fault := range faults[first:min(len(faults), first+inside.h)] {
		mark, look, place := " ", fg(plain), cmp.Or(trace.FileOf(trace.Call(fault.Call)), file)
		if first+y == p.FaultList.Selected {
			mark, look = "▶", bold(strong)
		}
		if fault.Call > trace.Len()-p.Typed {
			place = "typed"
		}
		inside.print(0, y, boldIn(accent, mark), in(dim, fmt.Sprintf(" %s:%d", place, trace.Call(fault.Call).Line)))
		inside.print(placeWidth+4, y, in(bad, fmt.Sprintf("%-16s", fault.Kind)),
			span{trace.Written(fault.Call), look})
		inside.line(y).leadsTo(Item, first+y)
	}
}
