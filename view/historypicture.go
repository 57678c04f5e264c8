package view

import (
	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// A historyPicture is the whole run: addresses down, calls across. Each column is
// the heap after one call, and each cell is two pixels tall.
type historyPicture struct {
	historyKey
	start, end int
	pixels     []ink // plain where the heap has not grown yet
}

type historyKey struct{ columns, rows, prepared int }

// historyPicture costs a pass over the calls, so it is kept until the size changes.
func (p *painter) historyPicture(axis timeAxis, series []replay.Sample, rows int) *historyPicture {
	h, key := &p.Cache.history, historyKey{axis.columns, rows, p.Player.Prepared()}
	if h.historyKey == key {
		return h
	}
	start, _ := p.heap.Extent()
	*h = historyPicture{key, start, series[len(series)-1].End, make([]ink, axis.columns*rows)}
	// Each block adds its bytes where it is born and takes them off where it dies.
	changes := make([]int, (axis.columns+1)*rows)
	for life := range p.lane.Lives() {
		born, died := axis.firstFrom(life.Call), min(axis.firstFrom(life.Freed), len(series))
		for y := h.rowOf(life.Addr); born < died && y < rows && h.edge(y) < life.End(); y++ {
			bytes := h.overlap(life.Block, y)
			changes[born*rows+y] += bytes
			changes[died*rows+y] -= bytes
			// A block owns the pixels that it half fills. In a lesson, where every
			// block can be followed, it also gets those that no other owns.
			const lesson = 200 // calls
			owns := 2*bytes >= h.size(y)
			for x := born; (owns || axis.calls <= lesson) && x < died; x++ {
				if pixel := &h.pixels[x*rows+y]; owns || *pixel == plain {
					*pixel = p.hueOf(life.Block)
				}
			}
		}
	}
	for y := range rows {
		used := 0
		for x, sample := range series {
			switch used += changes[x*rows+y]; {
			case h.pixels[x*rows+y] != plain:
			case used > 0:
				h.pixels[x*rows+y] = shade + ink(min(used*shades/h.size(y), shades-1))
			case h.edge(y) < sample.End:
				h.pixels[x*rows+y] = ground
			}
		}
	}
	return h
}

// edge is the first address of a row of pixels.
func (h *historyPicture) edge(y int) int { return h.start + (h.end-h.start)*y/h.rows }
func (h *historyPicture) size(y int) int { return max(1, h.edge(y+1)-h.edge(y)) }

func (h *historyPicture) rowOf(addr int) int {
	y := (addr - h.start) * h.rows / (h.end - h.start)
	for y+1 < h.rows && h.edge(y)+h.size(y) <= addr {
		y++
	}
	return y
}

func (h *historyPicture) overlap(b alloc.Block, y int) int {
	return min(b.End(), h.edge(y)+h.size(y)) - max(b.Addr, h.edge(y))
}

// draw picks glyphs that are right even if their colours are lost.
func (h *historyPicture) draw(b box, theme *Theme) {
	for x := range h.columns {
		for y := range h.rows / 2 {
			upper, lower := h.pixels[x*h.rows+2*y], h.pixels[x*h.rows+2*y+1]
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
