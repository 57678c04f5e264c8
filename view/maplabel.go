package view

import (
	"fmt"
	"strings"

	"heapscope/alloc"
)

func (r mapRow) labelLine() int { return (r.lines - 1) / 2 }

// label names a block on the first stretch of its body that has room. The stretch is
// the columns from start to end of a line.
func (m *heapMap) label(b alloc.Block, line box, start, end int, row mapRow) {
	if !b.Exists() {
		return
	}
	room := line.sub(start, 0, end-start, 1)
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
	if m.lane.Leaked(b) {
		options = append(options, "leaked")
	} else if line := strings.LastIndexByte(name, ':'); line > 0 && b.Used() { // as in list.c:12
		options = append(options, name[line:]+" "+size, name[line:])
	}
	nextRow := (m.pos(b.End()-1) - row.end) * m.columns / m.rowBytes
	if nextRow > room.w+2 && room.w < m.columns/2 {
		options = options[:1] // or else wait for the roomier row
	}
	for _, option := range options {
		if label := (span{option, look}); widthOf(label) <= room.w {
			room.print(0, 0, label)
			m.labelled = b.End()
			return
		}
	}
}

func (m *heapMap) labelParts(b alloc.Block) (name, size string, look style) {
	body := m.body(b)
	if b.Used() {
		name, look = m.lane.Name(b), m.Theme.on(body.fg)
		if m.lane.Leaked(b) {
			look = style{fg: bad, bg: badHole, bold: true}
		}
		look.marked = m.isLit(b)
		return name, m.size(b.Requested()), look
	}
	look = style{fg: dim, bg: body.bg}
	if body.fg != faint {
		look = style{fg: body.fg, bg: body.bg, bold: true, marked: m.isLit(b)}
	}
	name = m.holeNumber(b)
	if name == "" && m.isLit(b) {
		name = map[ink]string{good: "✓", bad: "✗"}[body.fg]
	}
	return name, m.size(m.heap.Capacity(b)), look
}

// annotate writes the values of boundary tags that are only bars beside those bars,
// where there is room. It returns the room that is left.
func (m *heapMap) annotate(b alloc.Block, room box, start int, row mapRow) box {
	if header, _ := m.heap.Framing(b); m.family() != alloc.TagsFamily || m.bandCells(header) > 0 || room.w < 8 ||
		m.dense {
		return room
	}
	head, foot := m.tagValues(b)
	if row.lines == 1 && room.w < len(head)+len(foot)+14 {
		return room // the name matters more
	}
	_, _, look := m.labelParts(b)
	look.bold, look.marked = false, false
	d := m.measure(b, row, m.pos(b.Addr))
	atEnd := start+room.w == d.footer
	if start == d.payload && len(head) <= room.w {
		_, room = room.cutLeft(room.print(0, 0, span{head, look}))
	}
	if atEnd && len(foot) < room.w {
		room.printRight(0, span{foot, look})
		room, _ = room.cutRight(len(foot))
	}
	return room
}

// holeNumber is a hole's number in a design that has one linked list of them.
func (p *painter) holeNumber(hole alloc.Block) string {
	if design := p.heap.Config().Design; !design.Listed() || design.Classed() || p.unlisted(hole) {
		return ""
	}
	return fmt.Sprintf("(%d)", p.heap.Position(hole)+1)
}
