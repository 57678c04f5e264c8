package heapmap

import (
	"slices"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
)

// A Scale lays an axis out in rows of cells.
type Scale struct {
	Axis
	RowBytes int
	Columns  int
	Widening Widening

	extent *Extent
	rows   []mapRow
}

// Top returns the first position that is shown.
func (s *Scale) Top() int { return s.rows[0].pos }

type rowKind uint8

const (
	bytesRow   rowKind = iota
	foldRow            // stands in for a stretch that the run never uses
	headingRow         // names an arena or a region
	tableRow           // the side table's entries, not to scale
)

// A mapRow is one line of the map, and the positions that it shows. A small heap is made taller by drawing
// the same positions on several lines; this is number line of those, counting from 0.
type mapRow struct {
	kind        rowKind
	pos, end    int
	line, lines int
}

// height returns how many lines the row takes if a row of bytes takes the number given.
func (r mapRow) height(lines int) int {
	if r.kind == bytesRow {
		return lines
	}
	return 1
}

// cell returns the range of positions under a column, and the position at its middle.
func (s *Scale) cell(row mapRow, x int) (from, to, middle int) {
	middle = row.pos + (2*x+1)*s.RowBytes/(2*s.Columns)
	if s.RowBytes <= s.Columns {
		return middle, middle + 1, middle
	}
	from = row.pos + x*s.RowBytes/s.Columns
	to = min(max(row.pos+(x+1)*s.RowBytes/s.Columns, middle+1), row.end)
	return from, to, min(middle, to-1)
}

// edge returns the first column whose middle is at or after a position. For a position outside the row it
// keeps counting, as if the rows before and after were laid beside this one.
func (s *Scale) edge(row mapRow, pos int) int {
	n, d := 2*s.Columns*(pos-row.pos)-s.RowBytes, 2*s.RowBytes
	if n < 0 {
		return n / d
	}
	return canvas.CeilDiv(n, d)
}

// Describe says how many bytes are in a row and, if that is a whole number, in a cell. If both don't fit
// in the width, it gives only the cell.
func (s *Scale) Describe(unit text.Unit, width int) string {
	row, cell := "1 row = "+unit.Size(s.RowBytes), "1 cell = "+unit.Size(s.RowBytes/s.Columns)
	switch {
	case s.RowBytes%s.Columns != 0:
		return row
	case len(row+", "+cell) > width:
		return cell
	}
	return row + ", " + cell
}

// RowOf returns the first row that has a position, or else the last row.
func (s *Scale) RowOf(pos int) int {
	for y, row := range s.rows {
		if row.kind != headingRow && pos < row.end {
			return y
		}
	}
	return max(0, len(s.rows)-1)
}

// Cropped fits the same scale into fewer rows. It first draws each row of bytes on fewer lines. If that is
// not enough, it keeps only the rows around a position.
func (s Scale) Cropped(rows, around int) Scale {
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
	first := canvas.FirstShown(s.RowOf(around), len(s.rows), rows)
	s.rows = s.rows[first:min(len(s.rows), first+rows)]
	return s
}

// ZoomedTo returns a scale with a given number of bytes in each cell, whose first row has the
// position top.
func (s Scale) ZoomedTo(cellBytes, columns, rows, top int) Scale {
	zoomed := Scale{Axis: s.Axis, extent: s.extent, Columns: columns, RowBytes: cellBytes * columns}
	allRows := canvas.CeilDiv(s.End()-s.Start(), zoomed.RowBytes)
	first := max(0, min((top-s.Start())/zoomed.RowBytes, allRows-rows))
	for row := first; row < min(allRows, first+rows); row++ {
		pos := s.Start() + row*zoomed.RowBytes
		zoomed.rows = append(zoomed.rows, mapRow{pos: pos, end: min(pos+zoomed.RowBytes, s.End()), lines: 1})
	}
	return zoomed
}

// ZoomedAround is like ZoomedTo, but keeps an address in view. It moves a page at a time, so that
// the picture holds still while the address moves a little.
func (s Scale) ZoomedAround(cellBytes, columns, rows, addr int) Scale {
	rowBytes, page := cellBytes*columns, max(1, rows-2)
	row := (s.Pos(addr) - s.Start()) / rowBytes
	first := row/page*page - (rows-page)/2
	return s.ZoomedTo(cellBytes, columns, rows, s.Start()+first*rowBytes)
}
