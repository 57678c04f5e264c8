package view

import (
	"fmt"
	"strconv"

	"heapscope/internal/text"
)

// heapPane is the map with its title, addresses and legend.
func (p *painter) heapPane(b box) {
	inside := b.frame(faint)
	_, end := p.heap.Extent()
	gutter, area := inside.sub(0, 0, inside.w-1, inside.h).cutLeft(digits(end-1) + 2)
	if area.w < 1 || area.h < 1 {
		return
	}
	s := p.fit(sections(p.heap, area.h), area.w, area.h)
	whole, title := s.rowBytes, text.Size(p.heap.Stats().Footprint)
	if p.Zoom.CellBytes > 0 && p.Zoom.CellBytes*area.w < whole {
		s, title = p.zoomed(area.w, area.h), "zoomed, following"
		if p.Zoom.Pinned {
			title = "zoomed"
		}
	}
	b.screen.Window = Window{s.rows[0].addr, s.rowBytes, area.h, area.w, whole}
	b.inscribe(0, boldIn(strong, "Heap"), in(dim, " · "+title+" · "+s.String()))
	m := p.heapMap(area, s)
	p.addresses(gutter, s)
	b.inscribe(b.h-1, m.legend(b.w-4)...)
	gutter.leadsTo(Addresses, 0)
	area.clickable(MapCell, func(x, y int) int {
		if y >= len(s.rows) || s.rows[y].heading != "" {
			return -1
		}
		return m.pick(s.rows[y], x)
	})
}

// addresses labels each row, and points at the one in focus.
func (p *painter) addresses(b box, s scale) {
	action, ok := p.action()
	for y, row := range s.rows {
		if row.heading != "" || row.echo {
			continue
		}
		label := in(dim, fmt.Sprintf("%*d ", b.w-1, row.addr))
		if ok && row.addr <= action && action < row.end {
			label.style = bold(accent)
			b.set(b.w-1, y, '▶', bold(accent))
			label.text = label.text[:b.w-1]
		}
		b.print(0, y, label)
	}
}

// legend explains as many of the map's glyphs as fit in a width.
func (m *heapMap) legend(width int) []span {
	key := func(glyphs string, s style, meaning string) []span { return []span{{glyphs, s}, in(dim, " "+meaning)} }
	start := key(string(headerGlyph), style{fg: strong}, "header")
	if m.heap.Config().HeaderSize() == 0 {
		start = key(string(edgeGlyph), style{fg: strong}, "start")
	}
	used := key(string(usedGlyph), fg(hue), "in use")
	if m.dense {
		used = key(string(usedGlyph), fg(shade+shades-1), "in use")
	}
	free := key(string(freeGlyph), style{fg: dim, bg: ground}, "free")
	groups := [][]span{start, used, key(string(slackGlyph), fg(hue), "slack"), free}
	if m.drew[halfFullGlyph] || m.drew[mostlyGlyph] {
		groups = [][]span{used, key(string([]rune{mostlyGlyph, halfFullGlyph}), fg(shade+2), "part full"), free, start, groups[2]}
	}
	if m.drew[damageGlyph] {
		groups = append([][]span{key(string(damageGlyph), style{fg: chalk, bg: alarm, bold: true}, "damaged")}, groups...)
	}
	for _, extra := range []struct {
		glyph   rune
		meaning string
	}{{untouchedGlyph, "untouched"}, {reservedGlyph, "unusable"}, {footerGlyph, "footer"}, {emptySlotGlyph, "no entry"}} {
		if m.drew[extra.glyph] {
			groups = append(groups, key(string(extra.glyph), fg(dim), extra.meaning))
		}
	}
	var spans []span
	for _, group := range groups {
		if widthOf(spans...)+widthOf(group...) <= width {
			spans = append(append(spans, group...), span{text: "  "})
		}
	}
	return spans[:max(0, len(spans)-1)]
}

func digits(n int) int { return len(strconv.Itoa(n)) }
