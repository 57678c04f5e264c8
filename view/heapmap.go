package view

import (
	"heapscope/alloc"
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
			area.rule(y, row.heading)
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
