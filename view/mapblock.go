package view

import (
	"strings"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// A drawnBlock is a block cut into cells, counted from the start of one row:
//
//	start      payload      slack     footer     end
//	│ header    │ ██████████ │ ░░░░░░░ │ footer   │
//
// Metadata under two cells wide is a bar on half a cell. Wider, it is a band with its
// value written on it.
type drawnBlock struct {
	alloc.Block
	start, payload, slack, footer, end int
	columns                            int // of the row

	body               cell
	bar, band          style
	headerBar, footBar rune // 0 where there is a band, or nothing
	headText, footText string
}

// measure cuts up a block that begins at a position. However the rounding falls, the
// payload keeps a cell.
func (m *heapMap) measure(b alloc.Block, row mapRow, pos int) drawnBlock {
	header, footer := m.heap.Framing(b)
	d := drawnBlock{Block: b, start: m.edge(row, pos), end: m.edge(row, pos+b.Size), columns: m.columns}
	d.body = m.body(b)
	d.bar, d.band = m.metadataLook(b, d.body, header > 0)
	cells := d.end - d.start
	head, foot := m.bandCells(header), m.bandCells(footer)
	if head+foot >= cells {
		foot = min(foot, (cells-1)/2)
		head = cells - 1 - foot
	}
	if head > 1 {
		d.headText, d.footText = m.tagValues(b)
		head, foot = m.widen(d, head, foot)
	}
	d.payload, d.footer = d.start+max(head, 1), d.end-foot
	d.slack = d.footer
	if b.Used() && b.Size > header+b.Requested()+footer {
		d.slack = max(m.edge(row, pos+header+b.Requested()), d.payload+min(header, 1))
	}
	switch {
	case m.walled(b):
		d.headerBar = wallGlyph
		d.bar = style{fg: strong, bg: d.body.bg, bold: true}
	case header == 0:
		d.headerBar = edgeGlyph
	case head < 2:
		d.headerBar = headerGlyph
	}
	if footer > 0 && foot < 2 && cells > 2 {
		d.footBar, d.footer = footerGlyph, d.end-1
	}
	if row.line != row.labelLine() {
		d.headText, d.footText = "", ""
	}
	return d
}

// walled reports whether a block begins a partition.
func (m *heapMap) walled(b alloc.Block) bool {
	number, partition := m.heap.PartitionAt(b.Addr)
	return number > 0 && partition.Addr == b.Addr
}

// bandCells is how wide some metadata is drawn, or 0 if it is only a bar.
func (m *heapMap) bandCells(bytes int) int {
	if cells := (2*bytes*m.columns + m.rowBytes) / (2 * m.rowBytes); cells > 1 {
		return cells
	}
	return 0
}

// widen lets the tags take the cells that their values need, from a block that can
// spare them. Not where each byte of a payload has its own cell.
func (m *heapMap) widen(d drawnBlock, head, foot int) (int, int) {
	wideHead, wideFoot := max(head, len(d.headText)), foot
	if d.footText != "" {
		wideFoot = max(foot, len(d.footText)+1)
	}
	if 5*(wideHead+wideFoot) <= 2*(d.end-d.start) && (d.Free() || m.rowBytes > m.columns) {
		return wideHead, wideFoot
	}
	return head, foot
}

// tagValues reads the size that a block's header and its footer hold.
func (p *painter) tagValues(b alloc.Block) (header, footer string) {
	for _, f := range p.heap.Fields(b) {
		switch value := p.lane.Decode(f, f.Found); {
		case f.Part == alloc.Footer:
			footer = value
		case f.Kind == alloc.Log2Size:
			header = "2^" + value
		case isTag(f) || f.Kind == alloc.PayloadSize:
			header = value
		}
	}
	return header, footer
}

func (d *drawnBlock) cell(x int) cell {
	switch {
	case x < d.payload && d.headerBar != 0:
		return cell{d.headerBar, d.bar}
	case x < d.payload:
		return d.bandCell(headerGlyph, d.headText, x, d.start, d.payload)
	case x >= d.footer && d.footBar != 0:
		return cell{d.footBar, d.bar}
	case x >= d.footer:
		return d.bandCell(footerGlyph, d.footText, x, d.footer, d.end)
	case x >= d.slack:
		return cell{slackGlyph, style{fg: d.body.fg, bg: ground}}
	}
	return d.body
}

// bandCell is a cell of a band, with the value in the band's middle if it fits whole
// in this row. A tag with too little room shows its size alone.
func (d *drawnBlock) bandCell(glyph rune, value string, x, start, end int) cell {
	start, end = max(start, 0), min(end, d.columns)
	cells := end - start
	if glyph == footerGlyph {
		cells-- // or its value would run into the next header's
	}
	if len(value) > cells {
		value, _, _ = strings.Cut(value, "|")
	}
	look := d.band
	if glyph == footerGlyph && look.bg == band {
		look.bg = footBand
	}
	if i := x - start - (cells-len(value)+1)/2; len(value) <= cells && 0 <= i && i < len(value) {
		look.marked = true
		return cell{rune(value[i]), look}
	}
	return cell{glyph, style{fg: look.bg, bg: look.bg}}
}

// metadataLook is how a block's bars and bands are drawn. The lit block's are lit.
func (m *heapMap) metadataLook(b alloc.Block, body cell, hasHeader bool) (bar, onBand style) {
	switch {
	case m.lane.Leaked(b):
		return style{fg: band, bg: body.fg}, style{fg: paper, bg: band, bold: true}
	case m.isLit(b) && b.Used():
		return style{fg: strong, bg: body.bg}, style{fg: paper, bg: strong, bold: true}
	case b.Used() && !hasHeader:
		return style{fg: paper, bg: body.bg}, style{}
	case b.Used():
		return style{fg: band, bg: body.bg}, style{fg: paper, bg: band, bold: true}
	case body.fg != faint:
		return body.style, style{fg: body.fg, bg: holeBand, bold: true}
	}
	return style{fg: dim, bg: body.bg}, style{fg: plain, bg: holeBand}
}

func (m *heapMap) isLit(b alloc.Block) bool { return b.Addr == m.lit.Addr && b.Size == m.lit.Size }

// body is the cell that fills a block.
func (m *heapMap) body(b alloc.Block) cell {
	switch {
	case b.Free() && m.isLit(b):
		return cell{freeGlyph, m.litHole()}
	case b.Free() && b == m.partner():
		return cell{freeGlyph, m.partnerHole()}
	case b.Free():
		return cell{freeGlyph, style{fg: faint, bg: ground}}
	}
	colour := m.hueOf(b)
	if m.isLit(b) || b == m.partner() || m.blame.Addr <= b.Addr && b.End() <= m.blame.Addr+m.blame.Size {
		colour += litHue - hue
	}
	if m.lane.Leaked(b) {
		return cell{leakedGlyph, style{fg: colour, bg: badHole}}
	}
	return cell{usedGlyph, style{fg: colour, bg: colour}}
}

func (p *painter) litHole() style {
	switch p.step() {
	case replay.Fit:
		return style{fg: good, bg: goodHole}
	case replay.Reject, replay.Faulted:
		return style{fg: bad, bg: badHole}
	}
	return style{fg: accent, bg: litHole}
}

// partnerHole is the look of the second hole in a frame: a neighbour to merge with,
// the best so far, or the rest of a split.
func (p *painter) partnerHole() style {
	if p.step() == replay.Carve {
		return style{fg: accent, bg: litHole}
	}
	return style{fg: good, bg: goodHole}
}
