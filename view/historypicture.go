package view

import (
	"cmp"
	"slices"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// A historyPicture is the whole run: addresses down, calls across. Each cell is two
// pixels tall.
//
// No block may be lost between the pixels. So each has a home: the row of pixels at
// its middle, for at least one column. A pixel that is home to one block has that
// block's colour, and one that is home to several is shaded by how full it is. The
// other pixels go to whichever block fills most of them.
type historyPicture struct {
	historyKey
	axis
	pixels   []pixel // by column, then row
	nameable []streak
	mixed    bool // some pixel has several blocks
}

type historyKey struct{ columns, rows, prepared int }

type pixel struct {
	ink  ink // plain where the heap has not grown yet
	call int // of the one block that it shows, if it does
}

// A claim is what the live blocks want of a pixel. Claims are added where a block is
// born and taken off where it dies, so that a block costs the same however long it lives.
type claim struct {
	homes, homeCall int // the sum of their calls, which is the call if there is one
	filler          int // the call of the block that has over half of its bytes
	bytes           int
}

func (c *claim) add(o claim, sign int) {
	c.homes += sign * o.homes
	c.homeCall += sign * o.homeCall
	c.filler += sign * o.filler
	c.bytes += sign * o.bytes
}

// historyPicture costs a pass over the calls, so it is kept until the size changes.
func (p *painter) historyPicture(time timeAxis, series []replay.Sample, rows int) *historyPicture {
	h, key := &p.Cache.history, historyKey{time.columns, rows, p.Player.Prepared()}
	if h.historyKey == key {
		return h
	}
	*h = historyPicture{historyKey: key, axis: p.plot().usedAxis(), pixels: make([]pixel, time.columns*rows)}
	changes := make([]claim, (time.columns+1)*rows)
	for life := range p.lane.Lives() {
		born := min(time.firstFrom(life.Call), len(series)-1)
		h.stake(changes, life.Block, born, min(time.firstFrom(life.Freed), len(series)))
	}
	for y := range rows {
		var now claim
		for x, sample := range series {
			now.add(changes[x*rows+y], +1)
			h.pixels[x*rows+y] = h.settle(p, now, y, sample)
		}
	}
	h.nameable = h.streaks()
	return h
}

// usedAxis has each stretch of the heap as far as the run uses it.
func (g *plot) usedAxis() axis {
	var ranges []replay.Range
	used := g.used
	for i, held := range g.ranges {
		end := 0
		for ; len(used) > 0 && used[0].Start < g.endOf(i); used = used[1:] {
			end = min(used[0].End, g.endOf(i))
			if used[0].End > g.endOf(i) {
				break
			}
		}
		if end > g.starts[i] {
			ranges = append(ranges, replay.Range{Start: held.Start, End: held.Start + end - g.starts[i]})
		}
	}
	if len(ranges) == 0 {
		return g.axis
	}
	return newAxis(ranges)
}

// stake adds a block's claims, for the columns from born up to died.
func (h *historyPicture) stake(changes []claim, b alloc.Block, born, died int) {
	span := func(y, to int, c claim) {
		changes[born*h.rows+y].add(c, +1)
		changes[to*h.rows+y].add(c, -1)
	}
	start := h.pos(b.Addr)
	end := start + b.Size
	span(h.rowOf(start+b.Size/2), max(died, born+1), claim{homes: 1, homeCall: b.Call})
	for y := h.firstRow(start); born < died && y < h.rows && h.edge(y) < end; y++ {
		c := claim{bytes: min(end, h.edge(y)+h.size(y)) - max(start, h.edge(y))}
		if 2*c.bytes > h.size(y) {
			c.filler = b.Call
		}
		span(y, died, c)
	}
}

func (h *historyPicture) settle(p *painter, c claim, y int, sample replay.Sample) pixel {
	switch {
	case c.homes == 1:
		return pixel{p.hueOf(alloc.Block{Call: c.homeCall}), c.homeCall}
	case c.homes > 1:
		h.mixed = true
		return pixel{ink: shade + ink(min(c.bytes*shades/h.size(y), shades-1))}
	case c.filler > 0:
		return pixel{p.hueOf(alloc.Block{Call: c.filler}), c.filler}
	case h.addr(h.edge(y)) < sample.End:
		return pixel{ink: ground}
	}
	return pixel{}
}

// edge is the first position of a row of pixels. A byte may have several rows.
func (h *historyPicture) edge(y int) int { return h.start() + (h.end()-h.start())*y/h.rows }
func (h *historyPicture) size(y int) int { return max(1, h.edge(y+1)-h.edge(y)) }

// rowOf is the last row of pixels that begins at or before a position.
func (h *historyPicture) rowOf(pos int) int {
	return min(((pos-h.start()+1)*h.rows-1)/(h.end()-h.start()), h.rows-1)
}

func (h *historyPicture) firstRow(pos int) int {
	y := h.rowOf(pos)
	for y > 0 && h.edge(y-1) == pos {
		y--
	}
	return y
}

// draw picks glyphs that are right even if their colours are lost.
func (h *historyPicture) draw(b box, theme *Theme) {
	for x := range h.columns {
		for y := range h.rows / 2 {
			upper, lower := h.pixels[x*h.rows+2*y].ink, h.pixels[x*h.rows+2*y+1].ink
			switch {
			case upper >= shade && lower >= shade && (upper == lower || theme.Colours == NoColour || theme.ASCII):
				b.set(x, y, '█', style{fg: upper, bg: lower})
			case upper >= shade:
				b.set(x, y, '▀', style{fg: upper, bg: lower})
			case lower >= shade:
				b.set(x, y, '▄', style{fg: lower, bg: upper})
			default:
				b.set(x, y, ' ', style{bg: upper})
			}
		}
	}
}

// A streak is a block's run along a row of cells.
type streak struct{ call, x, y, length int }

// streaks lists the longest streak of each block that is alone in its cells, so that
// a name written there hides no other block.
func (h *historyPicture) streaks() []streak {
	var all []streak
	for y := range h.rows / 2 {
		var run streak
		for x := 0; x <= h.columns; x++ {
			if call := h.soleBlock(x, y); call != run.call {
				all = append(all, run)
				run = streak{call: call, x: x, y: y}
			}
			run.length++
		}
	}
	slices.SortStableFunc(all, func(a, b streak) int { return cmp.Or(a.call-b.call, b.length-a.length) })
	all = slices.CompactFunc(all, func(a, b streak) bool { return a.call == b.call })
	return slices.DeleteFunc(all, func(s streak) bool { return s.call == 0 || s.length < 3 })
}

func (p *painter) nameStreaks(b box, h *historyPicture) {
	for _, s := range h.nameable {
		block := alloc.Block{Call: s.call}
		if name := (span{p.shortName(block, 13), p.Theme.on(p.hueOf(block))}); widthOf(name)+2 <= s.length {
			b.print(s.x+1, s.y, name)
		}
	}
}

// soleBlock is the call of the only block in a cell, or 0.
func (h *historyPicture) soleBlock(x, y int) int {
	if x >= h.columns {
		return 0
	}
	upper, lower := h.pixels[x*h.rows+2*y], h.pixels[x*h.rows+2*y+1]
	if upper.ink >= shade && lower.ink >= shade && upper.call != lower.call {
		return 0
	}
	return max(upper.call, lower.call)
}
