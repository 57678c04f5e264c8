package freelist

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/heapmap"
)

// This file has the structures in which used blocks have rows too.

// blocksInView returns one block for each row, from around the block in focus. If there are more above or
// below, it marks that on the heading.
func (p Pane) blocksInView(heading canvas.Box, rows int) []alloc.Block {
	addr, ok := p.Action()
	if !ok {
		addr = p.Heap.Hole(0).Addr
	}
	var blocks []alloc.Block
	for b := range p.Heap.Blocks(addr) {
		blocks = append(blocks, b)
		if len(blocks) >= rows {
			break
		}
	}
	before, _ := p.Heap.Neighbours(alloc.Block{Addr: max(addr, 0)})
	if len(blocks) > 0 {
		before, _ = p.Heap.Neighbours(blocks[0])
	}
	for above := 0; before.Exists() && (above < rows/2 || len(blocks) < rows); above++ {
		blocks = slices.Insert(blocks, 0, before)
		before, _ = p.Heap.Neighbours(before)
	}
	blocks = blocks[:min(len(blocks), max(rows, 0))]
	if len(blocks) > 0 {
		_, after := p.Heap.Neighbours(blocks[len(blocks)-1])
		heading.MarkMore(before.Exists(), after.Exists())
	}
	return blocks
}

// owner writes a used block's colour and name, or that the block is free, in a fixed width.
func (p Pane) owner(b alloc.Block, look canvas.Style, width int) []canvas.Span {
	if b.Free() {
		return []canvas.Span{look.Span(fmt.Sprintf("%-*s", width+2, p.FreeWord()))}
	}
	name, swatch := p.ShortName(b, width), "■ "
	if p.Lane.Leaked(b) {
		name = text.Either(width >= len("leaked"), "leaked", "leak")
		swatch, look.Fg = string(heapmap.LeakedGlyph)+" ", canvas.Bad
	}
	padding := fmt.Sprintf("%*s", max(0, width-canvas.TextWidth(name)), "")
	return []canvas.Span{p.Hue(b).Text(swatch), look.Span(name + padding)}
}

// blockList draws an implicit list, which is every block in address order.
func (p Pane) blockList(b canvas.Box) {
	addrWidth, sizeWidth := max(4, p.AddrWidth), max(5, len(text.Int(p.Extent.End()-p.Extent.Start())))
	nameWidth := max(3, min(b.W-addrWidth-sizeWidth-10, 10))
	b.Print(0, 0, canvas.Dim.Text(fmt.Sprintf("  %*s %-*s %*s", addrWidth, "addr", nameWidth+2, "block", sizeWidth, "holds")))
	arenas := 0
	if p.Drawing.Arenas {
		arenas = min(p.Extent.Regions(), b.H/2)
	}
	y, arena := 1, -1
	for _, block := range p.blocksInView(b, b.H-1-arenas) {
		if at := p.Extent.RegionOf(block.Addr); arenas > 0 && at != arena {
			b.Padded().Rule(y, fmt.Sprint("arena ", at))
			y, arena = y+1, at
		}
		line := b.Line(y)
		mark, look := p.blockMark(block)
		x := line.Print(0, 0, slices.Concat(
			[]canvas.Span{look.Span(mark), p.roverMark(block), look.Span(fmt.Sprintf("%*s ", addrWidth, p.Addr(block.Addr)))},
			p.owner(block, look, nameWidth),
			[]canvas.Span{look.Span(fmt.Sprintf(" %*s", sizeWidth, p.Number(p.Heap.Capacity(block))))})...)
		if block.Free() {
			p.sizeBar(line, x+1, block, look)
		}
		line.LeadsTo(p.RowZone, block.Addr)
		y++
	}
}

// nodeList draws the doubly linked list that is kept outside the heap.
func (p Pane) nodeList(b canvas.Box) {
	width := max(5, p.AddrWidth)
	b.Print(0, 0, canvas.Dim.Text(fmt.Sprintf("   %*s %*s", width, "start", width, "end")))
	for y, block := range p.blocksInView(b, b.H-1) {
		link := "↕"
		switch before, after := p.Heap.Neighbours(block); {
		case !before.Exists() && !after.Exists():
			link = " "
		case !before.Exists():
			link = "↓"
		case !after.Exists():
			link = "↑"
		}
		p.entryRow(b.Line(y+1), block, canvas.Faint.Text(link),
			fmt.Sprintf("%*s %*s ", width, p.Addr(block.Addr), width, p.Addr(block.End())))
	}
}

// tableRows draws the side table, with an arrow on each row that has just shifted.
func (p Pane) tableRows(b canvas.Box) {
	rowWidth, width := max(3, text.Digits(p.Heap.Entries())), max(5, p.AddrWidth)
	b.Print(0, 0, canvas.Dim.Text(fmt.Sprintf("  %*s %*s %*s", rowWidth, "row", width, "start", width, "size")))
	blocks, first := p.blocksInView(b, b.H-1), 0
	if len(blocks) > 0 {
		first, _, _ = p.Heap.Below(blocks[0].Addr)
	}
	for y := range min(b.H-1, p.Heap.Entries()-first) {
		number := canvas.Faint.Text(fmt.Sprintf("%*d", rowWidth, first+y))
		if y >= len(blocks) {
			b.Print(2, y+1, number, canvas.Faint.Text("  "+string(heapmap.EmptySlotGlyph)))
			continue
		}
		block := blocks[y]
		if p.Stage == alloc.StageShift && block.Addr > p.Frame.Focus.Addr {
			number = canvas.Accent.Bold(
				fmt.Sprintf("%s%*d", map[int]string{+1: "↓", -1: "↑"}[p.Frame.Shift], rowWidth-1, first+y))

		}
		p.entryRow(b.Line(y+1), block, number,
			fmt.Sprintf(" %*s %*s ", width, p.Addr(block.Addr), width, p.Unit().Plain(block.Size)))
	}
}

// entryRow draws one node of the list, or one entry of the table.
func (p Pane) entryRow(line canvas.Box, block alloc.Block, lead canvas.Span, values string) {
	mark, look := p.blockMark(block)
	x := line.Print(0, 0, look.Span(mark), p.roverMark(block), lead, look.Span(values))
	x = line.Print(x, 0, p.owner(block, look, max(2, min(line.W-x-2, 8)))...)
	if block.Free() {
		p.sizeBar(line, x, block, look)
	}
	line.LeadsTo(p.RowZone, block.Addr)
}

// blockListRows counts a heading, the blocks at the run's fullest, and a line for each arena.
func (p Pane) blockListRows() int {
	rows := 1 + p.Extent.Terrain.MostBlocks
	if p.Drawing.Arenas {
		rows += len(p.Extent.Terrain.Held)
	}
	return rows
}
