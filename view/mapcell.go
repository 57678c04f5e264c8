package view

import (
	"sort"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// paint picks a cell for some bytes. If it is plain body, where a label could
// go, it also returns the block.
func (m *heapMap) paint(from, to int, first, echo bool) (cell, alloc.Block) {
	b := m.blockAt(from)
	starts := b.Addr == from && first
	if !b.Exists() || b.Addr < from && b.End() < to {
		// A block that starts in this cell takes it, so that no header is lost.
		edge := b.End()
		if !b.Exists() {
			edge = m.heap.RegionAt(from).End()
		}
		if edge < to && m.heap.BlockAt(edge).Exists() {
			b, starts = m.blockAt(edge), true
		}
	}
	switch {
	case !b.Exists():
		return m.region(from, to), alloc.Block{}
	case b.Size < m.tiny:
		return m.shaded(from, to), alloc.Block{}
	}
	c := m.block(b, from, to, starts, first && !echo)
	if c.r == usedGlyph || c.r == freeGlyph {
		return c, b
	}
	return c, alloc.Block{}
}

// block draws part of one block.
func (m *heapMap) block(b alloc.Block, from, to int, starts, first bool) cell {
	header, footer := m.heap.Framing(b)
	body, middle := m.body(b), (from+to-1)/2
	var c cell
	switch {
	case b.Used() && m.isLit(b) && m.step() == replay.Carve:
		return body // its header is not written yet
	case header > 0 && (starts || middle < b.Addr+header && m.wide(header)):
		c = m.metadata(headerGlyph, header, b, body)
	case footer > 0 && middle >= b.End()-footer:
		c = m.metadata(footerGlyph, footer, b, body)
	case starts && b.Used():
		c = cell{edgeGlyph, style{fg: paper, bg: body.bg}}
	case starts:
		c = cell{edgeGlyph, style{fg: dim, bg: body.bg}}
	case b.Used() && middle >= b.Addr+header+b.Requested():
		c = cell{slackGlyph, style{fg: body.fg, bg: ground}}
	default:
		c = body
	}
	if m.rowBytes <= m.columns {
		return m.spelled(c, b, from, first)
	}
	return c
}

func (m *heapMap) wide(bytes int) bool { return 2*bytes*m.columns >= 3*m.rowBytes }

// metadata is a bar on the block or, once it is several cells wide, a solid band.
func (m *heapMap) metadata(glyph rune, size int, b alloc.Block, body cell) cell {
	switch wide := m.wide(size); {
	case wide && b.Used() && glyph == headerGlyph:
		return cell{glyph, style{fg: band, bg: band}}
	case wide && b.Used():
		return cell{glyph, style{fg: dim, bg: dim}}
	case wide:
		return cell{glyph, style{fg: faint, bg: faint}}
	case b.Used():
		return cell{glyph, style{fg: strong, bg: body.bg}}
	}
	return cell{glyph, style{fg: dim, bg: body.bg}}
}

// spelled shows what the program wrote, once bytes are a cell or wider.
func (m *heapMap) spelled(c cell, b alloc.Block, addr int, first bool) cell {
	char := m.heap.Bytes(addr, 1)[0]
	switch {
	case char == 0 || c.r == headerGlyph || c.r == footerGlyph || b.Free():
		return c
	case !first:
		char = ' '
	case char < ' ' || char > '~':
		char = '*'
	}
	return cell{rune(char), m.Theme.on(m.body(b).fg)}
}

func (m *heapMap) isLit(b alloc.Block) bool { return b.Addr == m.lit.Addr && b.Size == m.lit.Size }

// body is the cell that fills a block.
func (m *heapMap) body(b alloc.Block) cell {
	lit := m.isLit(b)
	if b.Free() {
		c := cell{freeGlyph, style{fg: faint, bg: ground}}
		if lit {
			c.style = m.litHole()
		} else if m.step() == replay.Carve && b.Addr == m.frame.Other.Addr && m.frame.Other.Exists() {
			c.style = style{fg: accent, bg: litHole}
		}
		return c
	}
	colour := m.hueOf(b)
	if remedy := m.blame; lit || remedy.Addr <= b.Addr && b.End() <= remedy.Addr+remedy.Size {
		colour += litHue - hue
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

// shaded draws a cell that covers several blocks by how full it is. Any hole at
// all keeps it from looking solid, and any used byte from looking empty.
func (m *heapMap) shaded(from, to int) cell {
	before := m.tallied
	if before.addr != from {
		_, before.used, before.free = m.heap.Below(from)
	}
	m.tallied.addr = to
	_, m.tallied.used, m.tallied.free = m.heap.Below(to)
	used, free := m.tallied.used-before.used, m.tallied.free-before.free
	if used == 0 {
		return cell{freeGlyph, style{fg: faint, bg: ground}}
	}
	level := ink(used * (shades - 1) / (used + free))
	c := cell{[shades]rune{halfFullGlyph, halfFullGlyph, mostlyGlyph, usedGlyph}[level], style{fg: shade + level, bg: ground}}
	if !m.dense {
		c.fg = m.firstHue(from)
	}
	if free == 0 {
		c.bg = c.fg
	}
	return c
}

// firstHue is the colour of the first used block at or after an address.
func (m *heapMap) firstHue(addr int) ink {
	for b := range m.heap.Blocks(addr) {
		if b.Used() {
			return m.hueOf(b)
		}
	}
	return shade
}

// region draws bytes that no block covers.
func (m *heapMap) region(from, to int) cell {
	switch m.heap.RegionAt((from + to - 1) / 2).Kind {
	case alloc.Untouched:
		return cell{untouchedGlyph, fg(faint)}
	case alloc.Unmapped:
		return cell{r: ' '}
	case alloc.Entries:
		return m.entry(from, to)
	}
	return cell{reservedGlyph, fg(faint)}
}

// entry draws part of the table, in the colour of the block that it describes.
func (m *heapMap) entry(from, to int) cell {
	b := m.heap.EntryAt(from)
	if last := m.heap.EntryAt(to - 1); last.Exists() && last.Addr == m.lit.Addr {
		b = last
	}
	if !b.Exists() {
		return cell{emptySlotGlyph, fg(faint)}
	}
	c := m.body(b)
	if b.Free() {
		c.fg = dim
	} else {
		c.bg = plain
	}
	c.r = '■'
	return c
}

// overlay marks damage, the pointer being checked, and a focus that is not a
// whole drawn block. It reports whether it changed the cell.
func (m *heapMap) overlay(c *cell, from, to int, first bool) bool {
	damage := m.heap.Damage()
	i := sort.Search(len(damage), func(i int) bool { return damage[i].Addr+damage[i].Size > from })
	touched := m.lit.Exists() && m.lit.Addr < to && from < m.lit.End()
	switch {
	case i < len(damage) && damage[i].Addr < to:
		*c = cell{damageGlyph, style{fg: chalk, bg: alarm, bold: true, marked: true}}
	case first && from <= m.frame.Pointer && m.frame.Pointer < to && m.Inspector == nil:
		*c = cell{pointerGlyph, style{fg: accent, bg: paper, bold: true, marked: true}}
	case touched && m.lit.Size < m.tiny, touched && m.step() == replay.Check && !m.lit.Used():
		c.style = style{fg: accent, bg: litHole, marked: true}
	default:
		return false
	}
	return true
}
