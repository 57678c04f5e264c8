package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// A structure is how the free-list pane shows what a design keeps.
type structure struct {
	title string
	draw  func(box)
	rows  int // that it could use at the run's fullest
}

// fewBlocks is how many blocks are worth a row each, used ones included.
const fewBlocks = 128

func (p *painter) structure() structure {
	t, design := p.plot().terrain, p.heap.Config().Design
	const classRows = 10
	switch family := design.Family(); {
	case family == alloc.RecordedFamily:
		return structure{"Gaps", p.holeList, t.MostHoles + 1}
	case family == alloc.BuddyFamily && p.stage() == alloc.StageClass:
		return structure{"Lists by order", p.classes, max(classRows, 2*t.MostBlocks-1)}
	case family == alloc.BuddyFamily:
		return structure{"Buddy tree", p.buddyTree, max(classRows, 2*t.MostBlocks-1)}
	case design.Classed():
		return structure{"Size classes", p.classes, classRows + min(t.MostHoles/20, 9)}
	case design.Listed():
		return structure{"Free list", p.holeList, t.MostHoles + 1}
	case family == alloc.TableFamily:
		return structure{"Table", p.tableRows, min(p.heap.Entries(), t.MostBlocks+1) + 1}
	case family == alloc.NodesFamily:
		return structure{"Nodes", p.nodeList, t.MostBlocks + 1}
	case family == alloc.ArenaFamily && t.MostBlocks <= fewBlocks:
		return structure{"Arenas", p.blockList, t.MostBlocks + len(t.Held) + 1}
	case t.MostBlocks <= fewBlocks:
		return structure{"Implicit list", p.blockList, t.MostBlocks + 1}
	}
	return structure{"Holes", p.holeList, t.MostHoles + 1}
}

func (p *painter) listRows() int { return max(3, p.structure().rows) }

// freeList shows the holes in the structure that the design keeps them in.
func (p *painter) freeList(b box) {
	s, noun := p.structure(), "hole"
	if !p.heap.Knows(alloc.FreeList) {
		noun = "gap"
	}
	holes := p.listedHoles()
	if p.family() == alloc.BuddyFamily { // its tree has those that are off the list too
		holes = p.heap.Stats().Holes
	}
	heading := []span{boldIn(strong, s.title), in(dim, " · "+text.Count(holes, noun))}
	if widthOf(heading...) > b.w-4 {
		heading = heading[:1]
	}
	s.draw(b.frame(faint, heading...))
	b.inscribe(b.h-1, p.listNote()...)
}

// listedHoles leaves out any that is off the list in the middle of a call.
func (p *painter) listedHoles() int { return p.heap.Stats().Holes - len(p.heap.Unlisted()) }

func (p *painter) listNote() []span {
	config, unlisted := p.heap.Config(), p.heap.Unlisted()
	switch rover := p.heap.Rover(); {
	case len(unlisted) > 1:
		return []span{in(accent, "off the list: "+p.addr(unlisted[0].Addr)+", "+p.addr(unlisted[1].Addr))}
	case len(unlisted) > 0:
		return []span{in(accent, "off the list: "+p.addr(unlisted[0].Addr))}
	case rover.Exists():
		return []span{boldIn(accent, "»"), in(dim, " rover at "+p.addr(rover.Addr))}
	case !p.heap.Knows(alloc.FreeList):
		return []span{in(dim, "metadata included")}
	case p.heap.Entries() > 0:
		s := p.heap.Stats()
		return []span{in(dim, fmt.Sprintf("%d of %d entries", s.Live+s.Holes, p.heap.Entries()))}
	case config.Design.Listed() && p.family() != alloc.BuddyFamily:
		return []span{in(dim, string(config.Order)+" order")}
	}
	return nil
}

// holeList is the holes in list order and, if they are many, a histogram.
func (p *painter) holeList(b box) {
	switch holes := p.listedHoles(); {
	case holes == 0 && p.heap.Config().Design.Listed():
		b.padded().print(0, 0, in(dim, "head → NULL"))
	case holes == 0:
		b.padded().print(0, 0, in(dim, "none"))
	case holes > 2*b.h && b.h >= 7:
		list, histogram := b.cutBottom(min(b.h/3+1, 9))
		p.holeRows(list)
		p.histogram(histogram.padded())
	default:
		p.holeRows(b)
	}
}

// holeRows lists the holes, scrolled to the one in focus. In a linked list each has
// its number on the map, and the address that its link holds.
func (p *painter) holeRows(b box) {
	holes, largest := p.listedHoles(), p.heap.Stats().LargestFree
	addrWidth, sizeWidth := max(4, p.addrWidth()), max(5, len(p.sized(largest)))
	numberWidth, sizeName := 0, "holds"
	if p.heap.Config().Design.Listed() {
		numberWidth = max(digits(holes)+2, len("head"))
	}
	if !p.heap.Knows(alloc.FreeList) {
		sizeName = "bytes"
	}
	linked := numberWidth > 0 && numberWidth+2*addrWidth+sizeWidth+5 <= b.w
	heading := fmt.Sprintf(" %-*s %*s %*s", numberWidth, "head"[:min(numberWidth, 4)], addrWidth, "addr",
		sizeWidth, sizeName)
	if linked {
		heading += "  next"
	}
	b.print(0, 0, in(dim, heading))

	_, rows := b.cutTop(1)
	first := 0
	if addr, ok := p.action(); ok && p.heap.BlockAt(addr).Exists() {
		first = firstShown(p.heap.Position(p.heap.BlockAt(addr)), holes, rows.h)
	}
	b.markMore(first > 0, first+rows.h < holes)
	for y := range min(rows.h, holes-first) {
		hole, line := p.heap.Hole(first+y), rows.line(y)
		mark, look := p.blockMark(hole)
		number := fmt.Sprintf("%*s", numberWidth, p.holeNumber(hole))
		if numberWidth > 3 && first+y == 0 && number[0] == ' ' {
			number = "└" + number[1:]
		}
		entry := fmt.Sprintf("%*s %*s", addrWidth, p.addr(hole.Addr), sizeWidth, p.sized(p.heap.Capacity(hole)))
		if linked {
			entry += fmt.Sprintf(" →%-*s", addrWidth, p.linkLabel(p.heap.Hole(first+y+1)))
		}
		x := line.print(0, 0, span{mark, look}, span{number, look}, p.roverMark(hole), span{entry, look})
		p.sizeBar(line, x+1, hole, look)
		line.leadsTo(ListedAt, hole.Addr)
	}
}

// markMore shows at the end of a heading which ways a list goes on.
func (b box) markMore(up, down bool) {
	more := ""
	if up {
		more = "↑"
	}
	if down {
		more += "↓"
	}
	b.printRight(0, in(dim, more))
}

// sizeBar draws what a hole holds, against the largest, in the rest of a line.
func (p *painter) sizeBar(line box, x int, hole alloc.Block, look style) {
	if look.fg == plain || look.fg == dim {
		look.fg = faint
	}
	cells := ceilDiv(p.heap.Capacity(hole)*max(0, line.w-x-1), max(1, p.heap.Stats().LargestFree))
	line.repeat(x, 0, cells, '▇', fg(look.fg))
}

func (p *painter) linkLabel(to alloc.Block) string {
	if !to.Exists() {
		return "NULL"
	}
	return p.addr(to.Addr)
}

func (p *painter) roverMark(b alloc.Block) span {
	if p.heap.Rover() == b {
		return boldIn(accent, "»")
	}
	return span{text: " "}
}

// blockMark says what the frame has to do with a block: it is in focus, it is the
// other one that takes part, or the search has turned it down.
func (p *painter) blockMark(b alloc.Block) (string, style) {
	f, step := p.frame, p.step()
	searching := step == replay.Pass || step == replay.Reject || step == replay.Fit
	switch focus := p.focus(); {
	case focus.Exists() && focus.Addr == b.Addr:
		return "▶", bold(p.litHole().fg)
	case b == p.partner() && searching:
		return "✓", fg(good)
	case b == p.partner():
		return "+", fg(p.partnerHole().fg)
	case b.Used():
		return " ", fg(dim)
	case searching && f.Search.Turn(b) < f.Probed, p.fragmented():
		return "✗", fg(dim)
	}
	return " ", fg(plain)
}
