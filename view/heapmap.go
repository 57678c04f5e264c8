package view

import (
	"sort"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// A heapMap draws the heap as cells. Its cost follows the cells, not the blocks.
type heapMap struct {
	*painter
	scale
	area  box
	lit   alloc.Block
	blame alloc.Remedy // the blocks in the way of a fragmented request
	tiny  int          // blocks smaller than this are shaded, not drawn
	dense bool         // most blocks are tiny, so shades have one hue

	current  alloc.Block // the block last looked up
	drawn    drawnBlock  // the block last drawn
	labelled int         // the end of the last block that got its label
	tallied  [2]tally    // under the start and the end of the cell last added up
	drew     map[rune]bool
	fields   map[int]bool // see pointerBytes
	read     []alloc.Word // by an allocator, in this frame
}

// A tally is the blocks that begin under an address, and the used and free bytes there.
type tally struct{ addr, blocks, used, free int }

// A spot is a cell of the map, with the addresses under it.
type spot struct {
	row      mapRow
	x        int
	from, to int
	first    bool // where bytes are wider than a cell: this one is its byte's first
}

func (p *painter) heapMap(area box, s scale) *heapMap {
	m := &heapMap{painter: p, scale: s, area: area, lit: p.focus(), labelled: -1, drew: map[rune]bool{}}
	if p.fragmented() {
		m.blame = p.remedy()
	}
	if m.sliding() {
		m.lit = alloc.Block{}
	}
	if p.stage() == alloc.StageRead {
		m.read, _ = p.heap.JustRead()
	}
	if bug := p.bug(); bug != nil && p.Inspector == nil {
		for _, r := range bug.Readings {
			m.read = append(m.read, r.Word)
		}
	}
	m.weigh()
	for y, row := range s.rows {
		switch line := area.line(y); row.kind {
		case bytesRow:
			m.bytes(line, row)
		case foldRow:
			m.fold(line, row)
		case headingRow:
			m.heading(line, row)
		case tableRow:
			m.table(line, row)
		}
	}
	m.slide()
	return m
}

// weigh decides which blocks are too small to draw. Unless the map is zoomed, it goes
// by the run at its fullest, so that the look doesn't change as it plays.
func (m *heapMap) weigh() {
	blocks := m.plot().terrain.MostBlocks
	if m.Zoom.CellBytes > 0 && m.Scene != CompareScene {
		first, _, _ := m.heap.Below(m.axis.addr(m.rows[0].pos))
		last, _, _ := m.heap.Below(m.axis.addr(m.rows[len(m.rows)-1].end-1) + 1)
		blocks = last - first
	}
	m.tiny = ceilDiv(m.rowBytes, m.columns)
	m.dense = m.tiny > 1 && 3*blocks > m.area.h*m.columns
	if m.dense {
		m.tiny *= 6
	}
}

func (m *heapMap) bytes(line box, row mapRow) {
	var run alloc.Block // the block whose plain body the last cells were
	runStart, last := 0, rune(0)
	m.drawn = drawnBlock{}
	for x := 0; x <= m.columns; x++ {
		var c cell
		var body alloc.Block
		if from, to, middle := m.cell(row, x); x < m.columns && from < row.end {
			at := spot{row, x, m.axis.addr(from), m.axis.addr(to-1) + 1, true}
			at.first = m.rowBytes > m.columns || m.edge(row, from) == x
			c, body = m.paint(at, middle, to-from)
			if m.overlay(&c, at) {
				body = alloc.Block{}
			}
			line.set(x, 0, c.r, c.style)
		}
		if c.r != last {
			m.drew[c.r], last = true, c.r
		}
		if body != run {
			m.label(run, line, runStart, x, row)
			run, runStart = body, x
		}
	}
}

// paint picks the cell for a spot of some bytes. A block has the cells whose middles
// it covers. If the cell is plain body, where a label could go, paint also returns
// the block.
func (m *heapMap) paint(at spot, middle, bytes int) (cell, alloc.Block) {
	addr := m.axis.addr(middle)
	if m.dense && at.to > m.current.End() && m.tallyOf(at).blocks > 1 { // so one of them is tiny
		return m.shaded(at), alloc.Block{}
	}
	b := m.blockAt(addr)
	within := b.Addr <= at.from && at.to <= b.End()
	switch {
	case b.Exists() && b.Size < m.tiny, at.to-at.from != bytes, !within && m.hasTiny(at):
		return m.shaded(at), alloc.Block{}
	case !b.Exists():
		return m.region(addr), alloc.Block{}
	}
	if m.drawn.Block != b {
		m.drawn = m.measure(b, at.row, middle-(addr-b.Addr))
	}
	c := m.drawn.cell(min(at.x, m.drawn.end-1)) // a row's last cell may have less than half its bytes
	if m.rowBytes <= m.columns && (c.r == usedGlyph || c.r == slackGlyph || c.r == edgeGlyph) {
		c = m.spelled(c, b, at)
	}
	if c.r == usedGlyph || c.r == freeGlyph || c.r == leakedGlyph {
		return c, b
	}
	return c, alloc.Block{}
}

func (m *heapMap) blockAt(addr int) alloc.Block {
	if addr < m.current.Addr || addr >= m.current.End() {
		m.current = m.heap.BlockAt(addr)
	}
	return m.current
}

// hasTiny reports whether a cell has a block too small to be sure of a cell of its own.
func (m *heapMap) hasTiny(at spot) bool {
	for addr := at.from; addr < at.to; {
		b := m.heap.BlockAt(addr)
		if b.Exists() && b.Size < m.tiny {
			return true
		}
		if b.Exists() {
			addr = b.End()
		} else {
			addr = m.heap.RegionAt(addr).End()
		}
	}
	return false
}

// spelled shows what the program wrote, once bytes are a cell or wider.
func (m *heapMap) spelled(c cell, b alloc.Block, at spot) cell {
	char := m.heap.Bytes(at.from, 1)[0]
	switch start, inPointer := m.pointerBytes()[at.from]; {
	case inPointer && b.Used() && start && at.first && at.row.line == 0:
		return cell{'→', m.Theme.on(m.body(b).fg)}
	case inPointer, char == 0 || b.Free(), char > '~' && m.watched(): // that is the driver's filling
		return c
	case !at.first || at.row.line > 0:
		char = ' '
	case char < ' ' || char > '~':
		char = '*'
	}
	return cell{rune(char), m.Theme.on(m.body(b).fg)}
}

// pointerBytes has the bytes of the fields that point to a block, and which of them is a field's
// first. As letters they would be nonsense.
func (m *heapMap) pointerBytes() map[int]bool {
	if m.fields == nil {
		m.fields = map[int]bool{}
		for _, p := range m.lane.Pointers() {
			for i := 0; i < 8 && p.Field >= 0 && p.Aim != replay.Null; i++ {
				m.fields[p.Field+i] = i == 0
			}
		}
	}
	return m.fields
}

// tallyOf adds up what is in a cell. One cell's end is usually the next one's start.
func (m *heapMap) tallyOf(at spot) tally {
	below := func(addr int) tally {
		if addr == m.tallied[0].addr {
			return m.tallied[0]
		}
		if addr == m.tallied[1].addr {
			return m.tallied[1]
		}
		blocks, used, free := m.heap.Below(addr)
		return tally{addr, blocks, used, free}
	}
	from, to := below(at.from), below(at.to)
	m.tallied = [2]tally{from, to}
	return tally{at.from, to.blocks - from.blocks, to.used - from.used, to.free - from.free}
}

// shaded draws a cell that covers several blocks by how full it is. Any hole at
// all keeps it from looking solid, and any used byte from looking empty.
func (m *heapMap) shaded(at spot) cell {
	t := m.tallyOf(at)
	used, free := t.used, t.free
	switch {
	case used+free == 0:
		return cell{r: ' '}
	case used == 0:
		return cell{freeGlyph, style{fg: faint, bg: ground}}
	}
	level := ink(used * (shades - 1) / (used + free))
	glyphs := [shades]rune{halfFullGlyph, halfFullGlyph, mostlyGlyph, usedGlyph}
	c := cell{glyphs[level], style{fg: shade + level, bg: ground}}
	if !m.dense {
		smallest := m.smallestUsed(at)
		c.fg = m.hueOf(smallest)
		if m.lane.Leaked(smallest) {
			return cell{leakedGlyph, style{fg: c.fg, bg: badHole}}
		}
	}
	if free == 0 {
		c.bg = c.fg
	}
	return c
}

// smallestUsed is the smallest of the first few used blocks in a cell.
// The larger ones have other cells to show in.
func (m *heapMap) smallestUsed(at spot) alloc.Block {
	const few = 8
	var smallest alloc.Block
	seen := 0
	for b := range m.heap.Blocks(at.from) {
		if b.Addr >= at.to || seen > few && smallest.Exists() {
			break
		}
		seen++
		if b.Used() && (!smallest.Exists() || b.Size < smallest.Size) {
			smallest = b
		}
	}
	return smallest
}

// region draws bytes that no block covers.
func (m *heapMap) region(addr int) cell {
	switch m.heap.RegionAt(addr).Kind {
	case alloc.Untouched:
		return cell{untouchedGlyph, fg(faint)}
	case alloc.Unmapped:
		return cell{r: ' '}
	case alloc.Entries:
		return m.entry(addr)
	}
	return cell{reservedGlyph, fg(faint)}
}

// overlay marks damage, the pointer being checked, motion, and a focus that is not a
// whole drawn block. It reports whether it changed the cell.
func (m *heapMap) overlay(c *cell, at spot) bool {
	if m.watched() && m.overlayWords(c, at) {
		return true
	}
	touched := covers(m.lit, at.from, at.to)
	pointer := m.frame.Pointer
	switch {
	case m.damaged(at.from, at.to):
		*c = damagedCell
	case at.first && at.row.line == 0 && at.from <= pointer && pointer < at.to && m.Inspector == nil:
		*c = cell{pointerGlyph, style{fg: accent, bg: paper, bold: true, marked: true}}
	case touched && m.lit.Size < m.tiny:
		c.style = style{fg: accent, bg: litHole, marked: true}
	case touched && m.step() == replay.Check && m.lit != m.blockAt(m.lit.Addr) && m.lit.Size > 1:
		c.style = style{fg: paper, bg: accent, marked: true} // bytes read as a header
		if c.r == headerGlyph || c.r == usedGlyph {
			c.fg = accent
		}
	default:
		return m.moving(c, at)
	}
	return true
}

var damagedCell = cell{damageGlyph, style{fg: chalk, bg: alarm, bold: true, marked: true}}

func (m *heapMap) damaged(from, to int) bool {
	damage := m.heap.Damage()
	i := sort.Search(len(damage), func(i int) bool { return damage[i].Addr+damage[i].Size > from })
	return i < len(damage) && damage[i].Addr < to
}

// pick is the address that a click on a cell means, or -1.
func (m *heapMap) pick(x, y int) int {
	if y >= len(m.rows) || x >= m.columns {
		return -1
	}
	row := m.rows[y]
	from, _, middle := m.cell(row, x)
	switch {
	case row.kind == foldRow:
		return m.axis.addr(row.pos)
	case row.kind != bytesRow || from >= row.end:
		return -1
	}
	if b := m.heap.EntryAt(middle); b.Exists() {
		return b.Addr
	}
	return m.axis.addr(middle)
}
