package freelist

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// holeList draws the holes in list order. If there are very many, it adds a histogram of their sizes.
func (p Pane) holeList(b canvas.Box) {
	switch holes := p.listedHoles(); {
	case holes == 0 && p.Heap.Config().Design.Listed():
		b.Padded().Print(0, 0, canvas.Dim.Text("head → NULL"))
	case holes == 0:
		b.Padded().Print(0, 0, canvas.Dim.Text("none"))
	case holes > 2*b.H && b.H >= 7:
		list, histogram := b.CutBottom(min(b.H/3+1, 9))
		p.holeRows(list)
		p.histogram(histogram.Padded())
	default:
		p.holeRows(b)
	}
}

// holeRows draws a row for each hole, scrolled to the one in focus. In a linked list, a row also has the
// hole's number, as on the map, and the address that its link holds.
func (p Pane) holeRows(b canvas.Box) {
	holes, largest := p.listedHoles(), p.Heap.Stats().LargestFree
	addrWidth, sizeWidth := max(4, p.AddrWidth), max(5, len(p.Number(largest)))
	numberWidth, sizeName := 0, "holds"
	if p.Heap.Config().Design.Listed() {
		numberWidth = max(text.Digits(holes)+2, len("head"))
	}
	if !p.Heap.Knows(alloc.FreeList) {
		sizeName = "bytes"
	}
	linked := numberWidth > 0 && numberWidth+2*addrWidth+sizeWidth+5 <= b.W
	heading := fmt.Sprintf(" %-*s %*s %*s", numberWidth, "head"[:min(numberWidth, 4)], addrWidth, "addr",
		sizeWidth, sizeName)
	if linked {
		heading += "  next"
	}
	b.Print(0, 0, canvas.Dim.Text(heading))

	_, rows := b.CutTop(1)
	first := 0
	if addr, ok := p.Action(); ok && p.Heap.BlockAt(addr).Exists() {
		first = canvas.FirstShown(p.Heap.Position(p.Heap.BlockAt(addr)), holes, rows.H)
	}
	b.MarkMore(first > 0, first+rows.H < holes)
	for y := range min(rows.H, holes-first) {
		hole, line := p.Heap.Hole(first+y), rows.Line(y)
		mark, look := p.blockMark(hole)
		number := fmt.Sprintf("%*s", numberWidth, p.HoleNumber(hole))
		if numberWidth > 3 && first+y == 0 && number[0] == ' ' {
			number = "└" + number[1:]
		}
		entry := fmt.Sprintf("%*s %*s", addrWidth, p.Addr(hole.Addr), sizeWidth, p.Number(p.Heap.Capacity(hole)))
		if linked {
			entry += fmt.Sprintf(" →%-*s", addrWidth, p.LinkLabel(p.Heap.Hole(first+y+1)))
		}
		x := line.Print(0, 0, look.Span(mark), look.Span(number), p.roverMark(hole), look.Span(entry))
		p.sizeBar(line, x+1, hole, look)
		line.LeadsTo(p.RowZone, hole.Addr)
	}
}
