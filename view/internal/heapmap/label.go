package heapmap

import (
	"strings"

	"heapscope/alloc"
	"heapscope/internal/canvas"
)

func (r mapRow) labelLine() int { return (r.lines - 1) / 2 }

// label writes a block's name and size on the first stretch of its body that has room. The stretch runs
// from column start to column end of a line.
func (m *Map) label(b alloc.Block, line canvas.Box, start, end int, row mapRow) {
	if !b.Exists() {
		return
	}
	room := line.Sub(start, 0, end-start, 1)
	if row.line == row.lines-1 {
		room = m.annotate(b, room, start, row)
	}
	if row.line != row.labelLine() || b.End() <= m.labelled {
		return
	}
	name, size, look := m.labelParts(b)
	options := []string{" " + name + " " + size + " ", name + " " + size, " " + name + " ", name}
	if name == "" {
		options = []string{" " + size + " ", size}
	}
	if m.Lane.Leaked(b) {
		options = append(options, "leaked")
	} else if line := strings.LastIndexByte(name, ':'); line > 0 && b.Used() { // The name is like list.c:12.
		options = append(options, name[line:]+" "+size, name[line:])
	}
	nextRow := (m.Pos(b.End()-1) - row.end) * m.Columns / m.RowBytes
	if nextRow > room.W+2 && room.W < m.Columns/2 {
		options = options[:1] // A shorter label would be worse than the full one in the next row.
	}
	for _, option := range options {
		if label := (look.Span(option)); canvas.Width(label) <= room.W {
			room.Print(0, 0, label)
			m.labelled = b.End()
			return
		}
	}
}

func (m *Map) labelParts(b alloc.Block) (name, size string, look canvas.Style) {
	body := m.body(b)
	if b.Used() {
		name, look = m.Lane.Name(b), body.Fg.Behind()
		if m.Lane.Leaked(b) {
			look = canvas.Bad.BoldOn(canvas.BadSurface)
		}
		look.Marked = m.isFocus(b)
		return name, m.Size(b.Requested()), look
	}
	look = canvas.Dim.On(body.Bg)
	if body.Fg != canvas.Faint {
		look = canvas.Style{Fg: body.Fg, Bg: body.Bg, Bold: true, Marked: m.isFocus(b)}
	}
	name = m.HoleNumber(b)
	if name == "" && m.isFocus(b) {
		name = map[canvas.Ink]string{canvas.Good: "✓", canvas.Bad: "✗"}[body.Fg]
	}
	return name, m.Size(m.Heap.Capacity(b)), look
}

// annotate writes the values of boundary tags beside them, for tags that are drawn only as bars. It
// returns the room that is left for the label.
func (m *Map) annotate(b alloc.Block, room canvas.Box, start int, row mapRow) canvas.Box {
	if header, _ := m.Heap.Framing(b); !m.Drawing.BoundaryTags || m.bandCells(header) > 0 || room.W < 8 ||
		m.dense {
		return room
	}
	head, foot := m.tagValues(b)
	if row.lines == 1 && room.W < len(head)+len(foot)+14 {
		return room // The name matters more.
	}
	_, _, look := m.labelParts(b)
	look.Bold, look.Marked = false, false
	d := m.measure(b, row, m.Pos(b.Addr))
	atEnd := start+room.W == d.footer
	if start == d.payload && len(head) <= room.W {
		_, room = room.CutLeft(room.Print(0, 0, look.Span(head)))
	}
	if atEnd && len(foot) < room.W {
		room.PrintRight(0, look.Span(foot))
		room, _ = room.CutRight(len(foot))
	}
	return room
}
