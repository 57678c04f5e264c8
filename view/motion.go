package view

import (
	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// Motion leads up to a frame, on the map. It is drawn over the frame's own heap, so
// when none is left the screen is exactly the one that stepping gives.

// Moves reports whether a frame has motion leading up to it.
func Moves(f replay.Frame) bool { return slides(f) || f.Step == replay.Carve || f.Seam > 0 }

// slides: the search has gone on from one block to another.
func slides(f replay.Frame) bool {
	return f.Probed > 1 && f.Focus.Exists() && origin(f) != f.Focus
}

// origin is the block that a search was last seen at.
func origin(f replay.Frame) alloc.Block {
	if last := f.Search.Probe(f.Probed - 1); last != f.Focus {
		return last // it goes back to the best
	}
	return f.Search.Probe(f.Probed - 2)
}

func (p *painter) inMotion() bool { return p.Motion > 0 && p.Inspector == nil && !p.asking() }
func (p *painter) sliding() bool  { return p.inMotion() && slides(p.frame) }

// along is the point that the motion has reached between two others.
func (p *painter) along(from, to int) int { return to - int(float64(to-from)*p.Motion) }

// slide draws the search on its way.
func (m *heapMap) slide() {
	if !m.sliding() {
		return
	}
	from, to := m.pos(origin(m.frame).Addr), m.pos(m.frame.Focus.Addr)
	pos, arrow := m.along(from, to), '▶'
	if to < from {
		arrow = '◀'
	}
	for y, row := range m.rows {
		if row.kind == bytesRow && row.pos <= pos && pos < row.end {
			x := min(m.edge(row, pos), m.columns-1)
			m.area.set(x, y, arrow, style{fg: soot, bg: spark, bold: true, marked: true})
		}
	}
}

// moving draws a split that fills its block from the left, or a merge whose seam
// dissolves. It reports whether it changed the cell.
func (m *heapMap) moving(c *cell, at spot) bool {
	f := &m.frame
	switch {
	case !m.inMotion():
		return false
	case f.Step == replay.Carve && at.from >= m.along(f.Focus.Addr, f.Focus.End()) && at.from < f.Other.End() &&
		(at.from < f.Other.Addr || c.r != freeGlyph):
		*c = cell{freeGlyph, style{fg: accent, bg: litHole}}
	case f.Seam > 0 && at.from <= f.Seam && f.Seam < at.to:
		fading := []rune{slackGlyph, halfFullGlyph, mostlyGlyph, usedGlyph}
		*c = cell{fading[min(int(4*m.Motion), 3)], style{fg: accent, bg: litHole}}
	case f.Seam > 0 && at.from > f.Seam && at.from < f.Focus.End() && c.r == freeGlyph && m.Motion > 0.3:
		c.style = style{fg: good, bg: goodHole}
	default:
		return false
	}
	return true
}
