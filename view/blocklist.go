package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// This file has the structures in which used blocks have rows too.

// blocksInView returns as many blocks as there are rows, around the action, and
// marks on the heading above them whether there are more.
func (p *painter) blocksInView(heading box, rows int) []alloc.Block {
	addr, ok := p.action()
	if !ok {
		addr = p.heap.Hole(0).Addr
	}
	var blocks []alloc.Block
	for b := range p.heap.Blocks(addr) {
		blocks = append(blocks, b)
		if len(blocks) >= rows {
			break
		}
	}
	before, _ := p.heap.Neighbours(alloc.Block{Addr: max(addr, 0)})
	if len(blocks) > 0 {
		before, _ = p.heap.Neighbours(blocks[0])
	}
	for above := 0; before.Exists() && (above < rows/2 || len(blocks) < rows); above++ {
		blocks = slices.Insert(blocks, 0, before)
		before, _ = p.heap.Neighbours(before)
	}
	blocks = blocks[:min(len(blocks), max(rows, 0))]
	if len(blocks) > 0 {
		_, after := p.heap.Neighbours(blocks[len(blocks)-1])
		heading.markMore(before.Exists(), after.Exists())
	}
	return blocks
}

// owner is a used block's name beside its colour, or else that it is free, in some columns.
func (p *painter) owner(b alloc.Block, look style, width int) []span {
	if b.Free() {
		return []span{{fmt.Sprintf("%-*s", width+2, p.freeWord()), look}}
	}
	name, swatch := p.shortName(b, width), "■ "
	if p.lane.Leaked(b) {
		name = text.Either(width >= len("leaked"), "leaked", "leak")
		swatch, look.fg = string(leakedGlyph)+" ", bad
	}
	padding := fmt.Sprintf("%*s", max(0, width-widthOf(span{text: name})), "")
	return []span{in(p.hueOf(b), swatch), {name + padding, look}}
}

// blockList is the list that a search walks: every block, by address.
func (p *painter) blockList(b box) {
	addrWidth, sizeWidth := max(4, p.addrWidth()), max(5, len(text.Int(p.plot().end()-p.plot().start())))
	nameWidth := max(3, min(b.w-addrWidth-sizeWidth-10, 10))
	b.print(0, 0, in(dim, fmt.Sprintf("  %*s %-*s %*s", addrWidth, "addr", nameWidth+2, "block", sizeWidth, "holds")))
	arenas := 0
	if p.family() == alloc.ArenaFamily {
		arenas = min(len(p.plot().ranges), b.h/2)
	}
	y, arena := 1, -1
	for _, block := range p.blocksInView(b, b.h-1-arenas) {
		if at := p.arenaAt(block.Addr); arenas > 0 && at != arena {
			b.padded().rule(y, fmt.Sprint("arena ", at))
			y, arena = y+1, at
		}
		line := b.line(y)
		mark, look := p.blockMark(block)
		x := line.print(0, 0, slices.Concat(
			[]span{{mark, look}, p.roverMark(block), {fmt.Sprintf("%*s ", addrWidth, p.addr(block.Addr)), look}},
			p.owner(block, look, nameWidth),
			[]span{{fmt.Sprintf(" %*s", sizeWidth, p.sized(p.heap.Capacity(block))), look}})...)
		if block.Free() {
			p.sizeBar(line, x+1, block, look)
		}
		line.leadsTo(ListedAt, block.Addr)
		y++
	}
}

// nodeList is the doubly linked list that is kept beside the heap.
func (p *painter) nodeList(b box) {
	width := max(5, p.addrWidth())
	b.print(0, 0, in(dim, fmt.Sprintf("   %*s %*s", width, "start", width, "end")))
	for y, block := range p.blocksInView(b, b.h-1) {
		link := "↕"
		switch before, after := p.heap.Neighbours(block); {
		case !before.Exists() && !after.Exists():
			link = " "
		case !before.Exists():
			link = "↓"
		case !after.Exists():
			link = "↑"
		}
		p.recordRow(b.line(y+1), block, in(faint, link),
			fmt.Sprintf("%*s %*s ", width, p.addr(block.Addr), width, p.addr(block.End())))
	}
}

// tableRows is the side table, with an arrow on each row that has just shifted.
func (p *painter) tableRows(b box) {
	rowWidth, width := max(3, digits(p.heap.Entries())), max(5, p.addrWidth())
	b.print(0, 0, in(dim, fmt.Sprintf("  %*s %*s %*s", rowWidth, "row", width, "start", width, "size")))
	blocks, first := p.blocksInView(b, b.h-1), 0
	if len(blocks) > 0 {
		first, _, _ = p.heap.Below(blocks[0].Addr)
	}
	for y := range min(b.h-1, p.heap.Entries()-first) {
		number := in(faint, fmt.Sprintf("%*d", rowWidth, first+y))
		if y >= len(blocks) {
			b.print(2, y+1, number, in(faint, "  "+string(emptySlotGlyph)))
			continue
		}
		block := blocks[y]
		if p.stage() == alloc.StageShift && block.Addr > p.frame.Focus.Addr {
			number = boldIn(accent,
				fmt.Sprintf("%s%*d", map[int]string{+1: "↓", -1: "↑"}[p.frame.Shift], rowWidth-1, first+y))
		}
		p.recordRow(b.line(y+1), block, number,
			fmt.Sprintf(" %*s %*s ", width, p.addr(block.Addr), width, p.unit().Plain(block.Size)))
	}
}

// recordRow draws a node or an entry.
func (p *painter) recordRow(line box, block alloc.Block, lead span, values string) {
	mark, look := p.blockMark(block)
	x := line.print(0, 0, span{mark, look}, p.roverMark(block), lead, span{values, look})
	x = line.print(x, 0, p.owner(block, look, max(2, min(line.w-x-2, 8)))...)
	if block.Free() {
		p.sizeBar(line, x, block, look)
	}
	line.leadsTo(ListedAt, block.Addr)
}
