package view

import (
	"heapscope/alloc"
	"heapscope/internal/text"
)

// label names a block on the first stretch of its body that has room.
func (m *heapMap) label(b alloc.Block, room box, row mapRow) {
	if !b.Exists() || b.End() <= m.labelled {
		return
	}
	body := m.body(b)
	name, size := "", text.Size(m.heap.Capacity(b))
	look := style{fg: dim, bg: body.bg}
	if b.Used() {
		name, size, look = m.lane.Name(b), text.Size(b.Requested()), m.Theme.on(body.fg)
	} else if body.fg != faint {
		name, look = map[ink]string{good: "✓", bad: "✗"}[body.fg], style{fg: body.fg, bg: body.bg, bold: true}
	}
	if m.isLit(b) {
		look.marked = true
		if b.Used() {
			look = style{fg: strong, bg: paper, bold: true, marked: true}
		}
	}
	options := []string{" " + name + " " + size + " ", name + " " + size, name}
	if name == "" {
		options = []string{" " + size + " ", size}
	}
	if nextRow := (b.End() - row.end) * m.columns / m.rowBytes; nextRow > room.w+2 && room.w < m.columns/2 {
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
