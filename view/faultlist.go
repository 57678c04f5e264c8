package view

import (
	"cmp"
	"fmt"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/moment"
)

// A FaultList is the list of every fault, with one selected.
type FaultList struct{ Selected int }

// The faultList panel has a row for each fault of the run.
type faultList struct {
	*moment.Moment
	selected int
	typed    int // how many of the trace's last calls were typed
}

func (p faultList) height(_, screenHeight int) panelHeight {
	return panelHeight{least: min(screenHeight/4+1, max(1, len(p.Lane.Faults()))+2)}
}

func (p faultList) draw(b canvas.Box) {
	faults := p.Lane.Faults()
	count := fmt.Sprintf(" · %s of %s", text.Int(min(p.selected+1, len(faults))), text.Int(len(faults)))
	inside := b.Border(canvas.Accent, canvas.Strong.Bold("Faults"), canvas.Dim.Text(count))
	if len(faults) == 0 { // An undo or a change of heap has removed them while the list was open.
		inside.Padded().Print(0, 0, canvas.Good.Bold("✓ none"))
		return
	}
	first := canvas.FirstShown(p.selected, len(faults), inside.H)
	shown := faults[first:min(len(faults), first+inside.H)]
	file := p.FileName(inside.W / 4)
	placeWidth := max(canvas.TextWidth(file), len("typed")) + 1 + text.Digits(p.Trace.Call(p.Trace.Len()).Line)
	for _, fault := range shown {
		if c := p.Trace.Call(fault.Call); p.Trace.FileOf(c) != "" {
			placeWidth = max(placeWidth, min(canvas.TextWidth(c.Label), inside.W/3))
		}
	}
	for y, fault := range shown {
		mark, style := " ", canvas.Plain.Style()
		if first+y == p.selected {
			mark, style = "▶", canvas.Strong.BoldStyle()
		}
		inside.Print(0, y, canvas.Accent.Bold(mark), canvas.Dim.Text(" "+p.place(fault.Call, file)))
		inside.Print(placeWidth+4, y,
			canvas.Bad.Text(fmt.Sprintf("%-16s", fault.Kind)), style.Span(p.Trace.Written(fault.Call)))
		inside.Line(y).LeadsTo(Item.zone(), first+y)
	}
}

// place writes a call's file and line.
func (p faultList) place(call int, traceFile string) string {
	c := p.Trace.Call(call)
	file := cmp.Or(p.Trace.FileOf(c), traceFile)
	if call > p.Trace.Len()-p.typed {
		file = "typed"
	}
	return fmt.Sprintf("%s:%d", file, c.Line)
}
