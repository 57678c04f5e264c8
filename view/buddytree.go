package view

import (
	"heapscope/alloc"
)

// A twig is a row of the buddy tree: a block, or a part of the heap that is split.
type twig struct {
	branches   []rune // the lines that lead to it
	addr, size int
	open       bool // its halves have rows too
}

// buddyTree draws how the heap has been halved. If all of the tree doesn't fit, only
// the way down to the action is opened.
func (p *painter) buddyTree(b box) {
	stats := p.heap.Stats()
	action, ok := p.action()
	if !ok {
		action = p.heap.Hole(0).Addr
	}
	fits := 2*(stats.Live+stats.Holes)-1 <= b.h
	var twigs []twig
	var grow func(t twig, trunk []rune)
	grow = func(t twig, trunk []rune) {
		t.open = p.heap.BlockAt(t.addr).Size < t.size && (fits || t.addr <= action && action < t.addr+t.size)
		twigs = append(twigs, t)
		if half := t.size / 2; t.open {
			stem := trunk[:len(trunk):len(trunk)]
			grow(twig{branches: append(stem, '├'), addr: t.addr, size: half}, append(stem, '│'))
			grow(twig{branches: append(stem, '└'), addr: t.addr + half, size: half}, append(stem, ' '))
		}
	}
	grow(twig{size: stats.Held}, nil)

	at := 0
	for i, t := range twigs {
		if t.addr <= action && action < t.addr+t.size {
			at = i
		}
	}
	first := firstShown(at, len(twigs), b.h)
	shown := twigs[first:min(len(twigs), first+b.h)]
	indent := 0 // levels cut off at the left, to leave room for the words
	for _, t := range shown {
		indent = max(indent, len(t.branches)-(b.w-p.addrWidth()-14))
	}
	for y, t := range shown {
		p.twigRow(b.line(y), t, min(indent, len(t.branches)))
	}
}

func (p *painter) twigRow(line box, t twig, indent int) {
	size := powerLabel(alloc.Block{Size: t.size}.Class())
	block, tip := p.heap.BlockAt(t.addr), "─"
	if t.open {
		tip = "┬"
	}
	x := line.print(1, 0, in(faint, string(t.branches[indent:])+tip))
	if block.Size < t.size {
		look := fg(dim)
		if other := p.partner(); p.stage() == alloc.StageLookAtBuddy && other.Addr == t.addr &&
			p.focus().Size == t.size {
			look = fg(good)
			line.print(0, 0, span{"+", look})
		}
		line.print(x, 0, span{size + " split", look}, in(faint, p.splitNote(t)))
		return
	}
	mark, look := p.blockMark(block)
	if p.stage() == alloc.StageLookAtBuddy && block.Size < p.focus().Size {
		mark, look = " ", fg(dim) // it is only part of the buddy
	}
	line.print(0, 0, span{mark, look})
	x = line.print(x, 0, span{size + " ", look})
	if block.Used() {
		x = line.print(x, 0, p.owner(block, look, min(len(p.lane.Name(block)), 8))...)
	} else {
		x = line.print(x, 0, span{"free", look})
	}
	if where := " at " + p.addr(block.Addr); x+len(where) <= line.w {
		line.print(x, 0, in(faint, where), p.roverMark(block))
	}
	line.leadsTo(ListedAt, block.Addr)
}

// splitNote says how much is free in a part whose halves are not shown.
func (p *painter) splitNote(t twig) string {
	if t.open {
		return ""
	}
	_, _, before := p.heap.Below(t.addr)
	_, _, through := p.heap.Below(t.addr + t.size)
	return ", " + p.size(through-before) + " free"
}
