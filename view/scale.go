package view

import (
	"fmt"
	"math/bits"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// A Zoom is the part of the heap that the user wants to see.
type Zoom struct {
	CellBytes int  // 0 for the whole heap
	Top       int  // an address in the first row
	Pinned    bool // stay at Top, rather than follow the action
}

// A Window is the part of the heap that a map shows.
type Window struct {
	Top       int
	RowBytes  int
	Rows      int
	Columns   int
	WholeHeap int // the RowBytes at which all of the heap fits
}

// A scale lays the heap's addresses out in rows.
type scale struct {
	rows     []mapRow
	rowBytes int
	columns  int
}

// A mapRow is a stretch of addresses, or a heading.
type mapRow struct {
	addr, end int
	heading   string
	echo      bool // repeats the row above, to make a small heap taller
}

// A section is a stretch of the heap that starts on a row of its own.
type section struct {
	heading   string
	addr, end int
}

// cell returns the addresses under a column. Where bytes are wider than a cell,
// first says whether this cell is its byte's first.
func (s scale) cell(row mapRow, x int) (from, to int, first bool) {
	from, to = row.addr+x*s.rowBytes/s.columns, row.addr+(x+1)*s.rowBytes/s.columns
	first = x == 0 || from != row.addr+(x-1)*s.rowBytes/s.columns
	return from, min(max(to, from+1), row.end), first
}

func (s scale) String() string {
	switch cellBytes := (s.rowBytes + s.columns/2) / s.columns; {
	case s.rowBytes%s.columns == 0:
		return "1 cell = " + text.Size(cellBytes)
	case s.columns%s.rowBytes == 0:
		return fmt.Sprintf("1 B = %d cells", s.columns/s.rowBytes)
	case s.rowBytes < 2*s.columns:
		return "1 row = " + text.Size(s.rowBytes)
	default:
		return "1 cell ≈ " + text.Size(cellBytes)
	}
}

func sections(h *alloc.Heap, rows int) []section {
	start, end := h.Extent()
	if h.Entries() > 0 && rows >= 3 {
		table := h.RegionAt(end - 1)
		if table.Kind != alloc.Entries {
			table = h.RegionAt(table.Addr - 1)
		}
		stats := h.Stats()
		heading := fmt.Sprintf("table · %d of %d entries", stats.Live+stats.Holes, h.Entries())
		return []section{{"", start, table.Addr}, {heading, table.Addr, end}}
	}
	if h.Config().Design != alloc.Sbrk {
		return []section{{"", start, end}}
	}
	var arenas []section
	for addr := start; addr < end && len(arenas) <= rows; addr = h.RegionAt(addr).End() {
		arena := addr
		for h.RegionAt(addr).Kind != alloc.Unmapped {
			addr = h.RegionAt(addr).End()
		}
		arenas = append(arenas, section{fmt.Sprint("arena ", len(arenas)), arena, addr})
	}
	if len(arenas) > rows {
		return []section{{"", start, end}}
	}
	for i := range arenas {
		if 2*len(arenas) > rows {
			arenas[i].heading = ""
		}
	}
	return arenas
}

// fit finds the finest scale at which all the sections fit.
func (p *painter) fit(sections []section, columns, rows int) scale {
	const widestByte = 6
	s := scale{columns: columns, rowBytes: max(1, columns/widestByte)}
	headings, bytes := 0, 0
	for _, section := range sections {
		headings += min(len(section.heading), 1)
		bytes += section.end - section.addr
	}
	rowsAt := func(rowBytes int) (total int) {
		for _, section := range sections {
			total += ceilDiv(section.end-section.addr, rowBytes)
		}
		return total
	}
	room := max(rows-headings, len(sections))
	s.rowBytes = max(s.rowBytes, tidy(ceilDiv(bytes, room)))
	for rowsAt(s.rowBytes) > room {
		s.rowBytes = tidy(s.rowBytes + 1)
	}
	if p.Scene != CompareScene && p.heap.Config().Design == alloc.Buddy { // so that halves line up
		s.rowBytes = 1 << bits.Len(uint(s.rowBytes-1))
	} else if width := columns / s.rowBytes; width > 1 { // every byte gets as many cells as the next
		s.rowBytes = columns / width
		s.columns = s.rowBytes * width
	}
	height := room / rowsAt(s.rowBytes)
	for _, section := range sections {
		if section.heading != "" {
			s.rows = append(s.rows, mapRow{addr: section.addr, heading: section.heading})
		}
		for addr := section.addr; addr < section.end; addr += s.rowBytes {
			for i := range height {
				s.rows = append(s.rows, mapRow{addr: addr, end: min(addr+s.rowBytes, section.end), echo: i > 0})
			}
		}
	}
	return s
}

// tidy rounds up to five leading bits, so that rows start at round addresses and
// a growing heap doesn't change scale at every call.
func tidy(n int) int {
	step := 1 << max(0, bits.Len(uint(n))-5)
	return ceilDiv(n, step) * step
}

// zoomed lays out the rows around the action, or where the user has panned to.
func (p *painter) zoomed(columns, rows int) scale {
	s := scale{columns: columns, rowBytes: p.Zoom.CellBytes * columns}
	start, end := p.heap.Extent()
	top := (p.Zoom.Top - start) / s.rowBytes
	if addr, ok := p.action(); ok && !p.Zoom.Pinned {
		// Move a page at a time, so that the picture holds still.
		page := max(1, rows-2)
		top = (addr-start)/s.rowBytes/page*page - (rows-page)/2
	}
	top = max(0, min(top, ceilDiv(end-start, s.rowBytes)-rows))
	for addr := start + top*s.rowBytes; addr < end && len(s.rows) < rows; addr += s.rowBytes {
		s.rows = append(s.rows, mapRow{addr: addr, end: min(addr+s.rowBytes, end)})
	}
	return s
}

// action is the address that a zoomed map follows.
func (p *painter) action() (addr int, ok bool) {
	if focus := p.focus(); focus.Exists() {
		return focus.Addr, true
	}
	return p.frame.Pointer, p.frame.Pointer >= 0
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
