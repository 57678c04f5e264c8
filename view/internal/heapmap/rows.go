package heapmap

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// This file has the map's rows that are not to scale.

// drawFold says how many bytes a fold leaves out. It draws nothing if the heap has not grown that far yet.
func (m *Map) drawFold(line canvas.Box, row mapRow) {
	from, to := m.AddrAt(row.pos), m.AddrAt(row.end-1)+1
	held := 0
	for addr, size := range m.Heap.Spans(from) {
		if addr >= to {
			break
		}
		held += min(addr+size, to) - max(addr, from)
	}
	if held == 0 {
		return
	}
	look, rule, when := canvas.Dim.Style(), canvas.Faint.Style(), "never used in this run"
	if m.focus.Free() && covers(m.focus, from, to) {
		look, rule = m.FocusStyle().Fg.Style(), m.FocusStyle().Fg.Style()
	}
	if m.Unfinished || m.Widening.Step < m.Widening.Steps {
		when = "not used so far"
	}
	label := look.Span(fmt.Sprintf(" %s more, %s ", m.Size(held), when))
	if canvas.Width(label) > line.W {
		label.Text = " " + m.Size(held) + " more "
	}
	line.Repeat(0, 0, line.W, '┄', rule)
	line.Print(max(0, line.W-canvas.Width(label))/2, 0, label)
}

func (m *Map) drawHeading(line canvas.Box, row mapRow) {
	addr := m.AddrAt(row.pos)
	name := "region"
	if m.Drawing.Arenas {
		name = fmt.Sprint("arena ", m.RegionOf(addr))
	}
	if number, partition := m.Heap.PartitionAt(addr); number > 0 {
		name = fmt.Sprintf("partition %d · %s", number, m.Bytes(partition.Size))
	}
	if m.Heap.RegionAt(addr).Kind == alloc.Unmapped {
		line.Print(0, 0, canvas.Faint.Text(name+", not mapped now"))
		return
	}
	line.Rule(0, name)
}

// drawTable draws the side table as a strip, with a cell for each entry if there is room.
func (m *Map) drawTable(line canvas.Box, row mapRow) {
	s, entries := m.Heap.Stats(), m.Heap.Entries()
	count := canvas.Dim.Text(fmt.Sprintf(" %d of %d", s.Live+s.Holes, entries))
	x := line.Print(0, 0, canvas.Dim.Text("table "))
	cells := max(1, min(entries, line.W-x-2*text.Digits(entries)-len("  of ")))
	entrySize := (row.end - row.pos) / entries
	for i := range cells {
		from, to := row.pos+i*entries/cells*entrySize, row.pos+(i+1)*entries/cells*entrySize
		c := m.entry(from)
		if m.damaged(from, to) {
			c = damagedCell
		}
		line.Put(x+i, 0, c)
		m.drew[c.Rune] = true
	}
	line.Print(x+cells, 0, count)
}

// entry returns the cell for an entry of the table, in the colour of the block that it describes.
func (m *Map) entry(addr int) canvas.Cell {
	b := m.Heap.EntryAt(addr)
	switch {
	case !b.Exists():
		return canvas.Faint.Style().Cell(EmptySlotGlyph)
	case b.Free():
		return canvas.Dim.Style().Cell(EntryGlyph)
	}
	return m.body(b).Fg.Style().Cell(EntryGlyph)
}
