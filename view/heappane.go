package view

import (
	"strconv"

	"heapscope/alloc"
)

// mapAreas cuts a heap pane into its addresses and its cells.
func (p *painter) mapAreas(pane box) (gutter, area box) {
	return pane.sub(1, 1, pane.w-3, pane.h-2).cutLeft(p.gutterWidth() + 2)
}

// mapScale lays the heap out in an area. The scale is that for the rows that the
// map usually has, so it holds still while a panel borrows some.
func (p *painter) mapScale(area box, usualRows int) (scale, Window) {
	if area.w < 1 || area.h < 1 {
		return scale{}, Window{}
	}
	s := p.fit(area.w, max(usualRows, area.h), false)
	whole := s.rowBytes
	if p.Zoom.CellBytes > 0 && p.Zoom.CellBytes*area.w < whole {
		s = p.zoomed(s.axis, area.w, area.h)
	}
	action, _ := p.action()
	s = s.cropped(area.h, s.pos(action))
	return s, Window{s.rows[0].pos, s.rowBytes, area.h, area.w, whole}
}

// heapPane is the map with its title, addresses and legend.
func (p *painter) heapPane(b box, usualRows int) {
	b.frame(faint)
	gutter, area := p.mapAreas(b)
	s, window := p.mapScale(area, usualRows)
	if len(s.rows) == 0 {
		return
	}
	b.screen.Window = window
	title := p.size(p.heap.Stats().Held)
	switch {
	case window.RowBytes < window.WholeHeap && p.Zoom.Pinned:
		title = "zoomed"
	case window.RowBytes < window.WholeHeap:
		title = "zoomed, following"
	}
	b.inscribe(0, boldIn(strong, "Heap"), in(dim, " · "+title+" · "+s.describe(p.unit(), b.w-14-len(title))))
	m := p.heapMap(area, s)
	p.addresses(gutter, s)
	b.inscribe(b.h-1, m.legend(b.w-4)...)
	gutter.leadsTo(Addresses, 0)
	area.clickable(MapCell, m.pick)
}

// addresses labels each row, and points at the one in focus.
func (p *painter) addresses(b box, s scale) {
	action, acting := p.action()
	at := s.pos(action)
	for y, row := range s.rows {
		if row.kind == headingRow || row.line > 0 {
			continue
		}
		addr := s.addr(row.pos)
		look := fg(dim)
		if acting && row.pos <= at && at < row.end {
			look = bold(accent)
			b.set(b.w-1, y, '▶', look)
		} else if p.heap.RegionAt(addr).Kind == alloc.Unmapped {
			look = fg(faint)
		}
		label := p.addr(addr)
		if number, partition := p.heap.PartitionAt(addr); number > 0 && partition == (alloc.Region{
			Kind: alloc.Blocks, Addr: addr, Size: row.end - row.pos,
		}) && s.rows[0].kind != headingRow {
			label = p.partitionLabel(number, partition) // since there is no room for headings
		}
		b.sub(0, y, b.w-1, 1).printRight(0, span{label, look})
	}
}

func (p *painter) partitionLabel(number int, partition alloc.Region) string {
	return "#" + strconv.Itoa(number) + " " + p.unit().Plain(partition.Size)
}

// gutterWidth is enough for any row's label.
func (p *painter) gutterWidth() int {
	width := p.addrWidth()
	for i, partition := range p.heap.Config().Partitions.Regions() {
		width = max(width, len(p.partitionLabel(i+1, partition)))
	}
	return width
}

// legend explains as many of the map's glyphs as fit in a width.
func (m *heapMap) legend(width int) []span {
	var spans []span
	key := func(shown bool, glyphs string, look style, meaning string) {
		if group := []span{{glyphs, look}, in(dim, " "+meaning)}; shown &&
			widthOf(spans...)+widthOf(group...) <= width {
			spans = append(append(spans, group...), span{text: "  "})
		}
	}
	drawn := func(glyph rune, look style, meaning string) { key(m.drew[glyph], string(glyph), look, meaning) }
	used, headed := fg(hue), m.overhead() > 0
	if m.dense {
		used = fg(shade + shades - 1)
	}
	drawn(damageGlyph, damagedCell.style, "damaged")
	drawn(leakedGlyph, style{fg: hue, bg: badHole}, "leaked")
	drawn(wallGlyph, bold(strong), "partition")
	key(len(m.read) > 0, string(m.accessed(read).r), fg(strong), "read")
	key(headed && !m.dense, string(headerGlyph), fg(strong), "header")
	key(true, string(usedGlyph), used, "in use")
	key(m.watched() && m.drew[headerGlyph], string(headerGlyph), fg(band), "a word it wrote")
	key(true, string(freeGlyph), style{fg: dim, bg: ground}, m.freeWord())
	shaded := string([]rune{mostlyGlyph, halfFullGlyph})
	key(m.drew[halfFullGlyph] || m.drew[mostlyGlyph], shaded, fg(shade+2), "part full")
	drawn(slackGlyph, fg(hue), "slack")
	drawn(untouchedGlyph, fg(dim), "untouched")
	drawn(footerGlyph, fg(strong), "footer")
	key(headed && m.dense, string(headerGlyph), fg(strong), "header")
	drawn(edgeGlyph, fg(strong), "start")
	drawn(reservedGlyph, fg(dim), "unusable")
	drawn(emptySlotGlyph, fg(dim), "no entry")
	return spans[:max(0, len(spans)-1)]
}

func digits(n int) int { return len(strconv.Itoa(n)) }
