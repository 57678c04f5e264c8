package view

import (
	"fmt"
	"sort"

	"heapscope/alloc"
)

// This file has the map's rows that are not to scale.

// fold says how much of the heap is left out, if that is part of it yet.
func (m *heapMap) fold(line box, row mapRow) {
	from, to := m.axis.addr(row.pos), m.axis.addr(row.end-1)+1
	held := 0
	for addr, size := range m.heap.Spans(from) {
		if addr >= to {
			break
		}
		held += min(addr+size, to) - max(addr, from)
	}
	if held == 0 {
		return
	}
	look, rule, when := fg(dim), fg(faint), "never used in this run"
	if m.lit.Free() && covers(m.lit, from, to) {
		look, rule = fg(m.litHole().fg), fg(m.litHole().fg)
	}
	if m.Typed > 0 || !m.Player.Ready() {
		when = "not used so far"
	}
	label := span{fmt.Sprintf(" %s more, %s ", m.size(held), when), look}
	if widthOf(label) > line.w {
		label.text = " " + m.size(held) + " more "
	}
	line.repeat(0, 0, line.w, '┄', rule)
	line.print(max(0, line.w-widthOf(label))/2, 0, label)
}

func (m *heapMap) heading(line box, row mapRow) {
	addr := m.axis.addr(row.pos)
	name := "region"
	if m.heap.Config().Design.Family() == alloc.ArenaFamily {
		name = fmt.Sprint("arena ", m.arenaAt(addr))
	}
	if number, partition := m.heap.PartitionAt(addr); number > 0 {
		name = fmt.Sprintf("partition %d · %s", number, m.exact(partition.Size))
	}
	if m.heap.RegionAt(addr).Kind == alloc.Unmapped {
		line.print(0, 0, in(faint, name+", not mapped now"))
		return
	}
	line.rule(0, name)
}

// arenaAt counts the stretches of memory that lie before an address.
func (p *painter) arenaAt(addr int) int {
	g := p.plot()
	return sort.SearchInts(g.starts, g.pos(addr)+1) - 1
}

// table draws the side table as a strip, with a cell for each entry if there is room.
func (m *heapMap) table(line box, row mapRow) {
	s, entries := m.heap.Stats(), m.heap.Entries()
	count := in(dim, fmt.Sprintf(" %d of %d", s.Live+s.Holes, entries))
	x := line.print(0, 0, in(dim, "table "))
	cells := max(1, min(entries, line.w-x-2*digits(entries)-len("  of ")))
	entrySize := (row.end - row.pos) / entries
	for i := range cells {
		from, to := row.pos+i*entries/cells*entrySize, row.pos+(i+1)*entries/cells*entrySize
		c := m.entry(from)
		if m.damaged(from, to) {
			c = damagedCell
		}
		line.set(x+i, 0, c.r, c.style)
		m.drew[c.r] = true
	}
	line.print(x+cells, 0, count)
}

// entry draws part of the table, in the colour of the block that it describes.
func (m *heapMap) entry(addr int) cell {
	b := m.heap.EntryAt(addr)
	switch {
	case !b.Exists():
		return cell{emptySlotGlyph, fg(faint)}
	case b.Free():
		return cell{entryGlyph, fg(dim)}
	}
	return cell{entryGlyph, fg(m.body(b).fg)}
}
