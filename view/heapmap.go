package view

import (
	"sort"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// A heapMap draws the heap as cells. Its cost follows the cells, not the blocks.
type heapMap struct {
	*painter
	scale
	area     box
	lit      alloc.Block
	blame    alloc.Remedy // the blocks in the way of a fragmented request
	tiny     int          // blocks smaller than this are shaded, not drawn
	dense    bool         // most blocks are tiny, so shades have one hue
	current  alloc.Block  // the block last looked up
	labelled int          // the end of the last block that got its label
	tallied  tally
	drew     map[rune]bool
}

// A tally is the used and free bytes under an address.
type tally struct{ addr, used, free int }

func (p *painter) heapMap(area box, s scale) *heapMap {
	m := &heapMap{painter: p, scale: s, area: area, lit: p.focus(), labelled: -1, drew: map[rune]bool{}}
	if p.fragmented() {
		m.blame = p.remedy()
	}
	first, _, _ := p.heap.Below(s.rows[0].addr)
	last, _, _ := p.heap.Below(s.rows[len(s.rows)-1].end)
	m.tiny = ceilDiv(s.rowBytes, s.columns)
	if m.dense = 3*(last-first) > len(s.rows)*s.columns && m.tiny > 1; m.dense {
		m.tiny *= 6
	}
	for y, row := range s.rows {
		if row.heading == "" {
			m.row(y, row)
		} else {
			x := area.print(0, y, in(dim, row.heading+" "))
			area.repeat(x, y, area.w, '┄', fg(faint))
		}
	}
	return m
}

func (m *heapMap) row(y int, row mapRow) {
	var run alloc.Block // the block whose plain body the last cells were
	runStart, last := 0, rune(0)
	for x := 0; x <= m.columns; x++ {
		var c cell
		var body alloc.Block
		if from, to, first := m.cell(row, x); x < m.columns && from < row.end {
			c, body = m.paint(from, to, first, row.echo)
			if m.overlay(&c, from, to, first && !row.echo) {
				body = alloc.Block{}
			}
			m.area.set(x, y, c.r, c.style)
		}
		if c.r != last {
			m.drew[c.r], last = true, c.r
		}
		if body != run {
			m.label(run, m.area.sub(runStart, y, x-runStart, 1), row)
			run, runStart = body, x
		}
	}
}

func (m *heapMap) blockAt(addr int) alloc.Block {
	if addr < m.current.Addr || addr >= m.current.End() {
		m.current = m.heap.BlockAt(addr)
	}
	return m.current
}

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
	case header > 0 && (starts || middle < b.Addr+header):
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

// metadata is a bar on the block or, once it is several cells wide, a solid band.
func (m *heapMap) metadata(glyph rune, size int, b alloc.Block, body cell) cell {
	wide := size*m.columns >= 2*m.rowBytes
	switch {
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
		*c = cell{pointerGlyph, style{fg: paper, bg: accent, bold: true, marked: true}}
	case touched && m.lit.Size < m.tiny, touched && m.step() == replay.Check && !m.lit.Used():
		c.style = style{fg: accent, bg: litHole, marked: true}
	default:
		return false
	}
	return true
}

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

// pick is the address that a click on a cell means.
func (m *heapMap) pick(row mapRow, x int) int {
	from, to, _ := m.cell(row, x)
	if from >= row.end {
		return -1
	}
	if b := m.heap.EntryAt(from); b.Exists() {
		return b.Addr
	}
	if b := m.blockAt(to - 1); b.Exists() && b.Addr > from {
		return b.Addr // a block that starts in the cell is the one drawn there
	}
	return from
}
