package view

import (
	"slices"

	"heapscope/internal/text"
)

// A Zoom is the part of the heap that the user wants to see. The zero Zoom fits the
// part that the run uses.
type Zoom struct {
	CellBytes int  // 0 for all of that
	Top       int  // an address in the first row, less any unmapped gaps before it
	Pinned    bool // stay at Top, rather than follow the action
	Unfolded  bool // show what the run never uses too
}

// A Window is the part of the heap that a map shows.
type Window struct {
	Top       int
	RowBytes  int
	Rows      int
	Columns   int
	WholeHeap int // the RowBytes at which all of the heap fits
}

// A scale lays an axis out in rows.
type scale struct {
	axis
	rows     []mapRow
	rowBytes int
	columns  int
}

type rowKind uint8

const (
	bytesRow   rowKind = iota
	foldRow            // stands for a stretch that the run never uses
	headingRow         // names an arena or a region
	tableRow           // the side table's entries, not to scale
)

// A mapRow is a stretch of positions. A small heap is made taller by drawing each
// stretch on several lines.
type mapRow struct {
	kind        rowKind
	pos, end    int
	line, lines int
}

// height is the lines that a row takes, where rows of bytes take some number.
func (r mapRow) height(lines int) int {
	if r.kind == bytesRow {
		return lines
	}
	return 1
}

// cell returns the positions under a column, and the one at its middle.
func (s *scale) cell(row mapRow, x int) (from, to, middle int) {
	middle = row.pos + (2*x+1)*s.rowBytes/(2*s.columns)
	if s.rowBytes <= s.columns {
		return middle, middle + 1, middle
	}
	from = row.pos + x*s.rowBytes/s.columns
	to = min(max(row.pos+(x+1)*s.rowBytes/s.columns, middle+1), row.end)
	return from, to, min(middle, to-1)
}

// edge is the first column whose middle is at or after a position. It counts on past
// the row's ends, as if the rows before and after were beside it.
func (s *scale) edge(row mapRow, pos int) int {
	n, d := 2*s.columns*(pos-row.pos)-s.rowBytes, 2*s.rowBytes
	if n < 0 {
		return n / d
	}
	return ceilDiv(n, d)
}

// describe gives the bytes in a row and, if that is a whole number, in a cell. With
// room for only one of them, that is the cell.
func (s *scale) describe(unit text.Unit, width int) string {
	row, cell := "1 row = "+unit.Size(s.rowBytes), "1 cell = "+unit.Size(s.rowBytes/s.columns)
	switch {
	case s.rowBytes%s.columns != 0:
		return row
	case len(row+", "+cell) > width:
		return cell
	}
	return row + ", " + cell
}

// rowOf returns the first row that has a position, or else the last row.
func (s *scale) rowOf(pos int) int {
	for y, row := range s.rows {
		if row.kind != headingRow && pos < row.end {
			return y
		}
	}
	return max(0, len(s.rows)-1)
}

// cropped fits the same scale into fewer rows: by drawing each stretch on fewer
// lines if that will do, and otherwise by keeping the rows around a position.
func (s scale) cropped(rows, around int) scale {
	for len(s.rows) > rows && slices.ContainsFunc(s.rows, func(r mapRow) bool { return r.line > 0 }) {
		var flatter []mapRow
		for _, row := range s.rows {
			row.lines = max(1, row.lines-1)
			if row.line < row.lines {
				flatter = append(flatter, row)
			}
		}
		s.rows = flatter
	}
	first := firstShown(s.rowOf(around), len(s.rows), rows)
	s.rows = s.rows[first:min(len(s.rows), first+rows)]
	return s
}

// zoomed lays out the rows around the action, or where the user has panned to.
func (p *painter) zoomed(a axis, columns, rows int) scale {
	s := scale{axis: a, columns: columns, rowBytes: p.Zoom.CellBytes * columns}
	top := (p.Zoom.Top - a.start()) / s.rowBytes
	if addr, ok := p.action(); ok && !p.Zoom.Pinned {
		// Move a page at a time, so that the picture holds still.
		page := max(1, rows-2)
		top = (a.pos(addr)-a.start())/s.rowBytes/page*page - (rows-page)/2
	}
	top = max(0, min(top, ceilDiv(a.end()-a.start(), s.rowBytes)-rows))
	for pos := a.start() + top*s.rowBytes; pos < a.end() && len(s.rows) < rows; pos += s.rowBytes {
		s.rows = append(s.rows, mapRow{pos: pos, end: min(pos+s.rowBytes, a.end()), lines: 1})
	}
	return s
}

// action is the address that the frame is about.
func (p *painter) action() (addr int, ok bool) {
	if focus := p.focus(); focus.Exists() {
		return focus.Addr, true
	}
	return p.frame.Pointer, p.frame.Pointer >= 0
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
