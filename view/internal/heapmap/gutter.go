package heapmap

import (
	"strconv"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
)

// GutterWidth returns enough columns for the label of any row.
func GutterWidth(at *moment.Moment) int {
	width := at.AddrWidth
	for i, partition := range at.Heap.Config().Partitions.Regions() {
		width = max(width, len(partitionLabel(at, i+1, partition)))
	}
	return width
}

// DrawGutter labels each row with its first address, and points at the row that is in focus.
func (m *Map) DrawGutter(b canvas.Box) {
	action, acting := m.Action()
	at := m.Pos(action)
	for y, row := range m.rows {
		if row.kind == headingRow || row.line > 0 {
			continue
		}
		label := canvas.Dim.Text(m.rowLabel(row))
		if acting && row.pos <= at && at < row.end {
			label.Style = canvas.Accent.BoldStyle()
			b.Set(b.W-1, y, '▶', label.Style)
		} else if m.Heap.RegionAt(m.AddrAt(row.pos)).Kind == alloc.Unmapped {
			label.Style = canvas.Faint.Style()
		}
		b.Sub(0, y, b.W-1, 1).PrintRight(0, label)
	}
}

// rowLabel is a row's first address. If the row is a whole partition and there was no room for
// headings, it names the partition instead.
func (m *Map) rowLabel(row mapRow) string {
	addr := m.AddrAt(row.pos)
	number, partition := m.Heap.PartitionAt(addr)
	if number > 0 && partition.Addr == addr && partition.Size == row.end-row.pos && m.rows[0].kind != headingRow {
		return partitionLabel(m.Moment, number, partition)
	}
	return m.Addr(addr)
}

func partitionLabel(at *moment.Moment, number int, partition alloc.Region) string {
	return "#" + strconv.Itoa(number) + " " + at.Unit().Plain(partition.Size)
}
