package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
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

func (p *painter) history(b box) {
	s := p.heap.Stats()
	inside := b.frame(faint, boldIn(strong, "History"), in(dim, " · address against time: a long-lived block is a streak"))
	b.inscribe(b.h-1, slices.Concat(figure("live", text.Size(s.Requested)), figure("  footprint", text.Size(s.Footprint)), figure("  largest free", text.Size(s.LargestFree)))...)
	labels, plot := inside.sub(0, 0, inside.w-1, inside.h).cutLeft(16)
	chartRows := max(1, min(plot.h/7, 5))
	pictureRows := plot.h - 3*chartRows - 1
	if plot.w < 2 || pictureRows < 1 {
		return
	}
	axis := timeAxis{p.Player.Trace.Len(), plot.w}
	series := axis.series(p.lane, p.Player.Prepared())
	picture := p.historyPicture(axis, series, 2*pictureRows)
	picture.draw(plot, p.Theme)
	for y := 0; y < pictureRows; y++ {
		label := "│"
		if y%3 == 0 {
			label = fmt.Sprint(picture.start+(picture.end-picture.start)*y/pictureRows, "┤")
		}
		labels.printRight(y, in(dim, label))
	}
	labels.print(1, 0, in(dim, "address"))

	for i, c := range []chart{
		{"live", hue, func(s replay.Sample) int { return s.Live }},
		{"footprint", hue + 3, func(s replay.Sample) int { return s.Footprint }},
		{"largest free", hue + 2, func(s replay.Sample) int { return s.LargestFree }},
	} {
		top := pictureRows + i*chartRows
		c.draw(labels.sub(0, top, labels.w, chartRows), plot.sub(0, top, plot.w, chartRows), series)
	}
	labels.printRight(plot.h-1, in(dim, "call └"))
	callAxis(plot.line(plot.h-1), axis)
	for x, y := axis.columnOf(p.frame.Call), 0; y < plot.h-1; y++ {
		plot.set(x, y, '│', style{fg: strong, bg: paper, bold: true})
	}
	plot.clickable(Timeline, func(x, _ int) int { return axis.callAt(x) })
}

type chart struct {
	name  string
	ink   ink
	value func(replay.Sample) int
}

func (c chart) draw(labels, plot box, series []replay.Sample) {
	most := c.value(slices.MaxFunc(series, func(a, b replay.Sample) int { return c.value(a) - c.value(b) }))
	for y := range labels.h {
		labels.printRight(y, in(dim, "│"))
	}
	if labels.h > 1 {
		labels.printRight(0, in(dim, text.Size(most)+"┤"))
		labels.printRight(labels.h-1, in(dim, "0┤"))
	}
	labels.print(1, labels.h/2, boldIn(plain, c.name))
	for x, sample := range series {
		// The top eighth stays clear, to keep one chart from running into the next.
		plot.column(x, c.value(sample)*(8*plot.h-1), most*8*plot.h, fg(c.ink))
	}
}

func callAxis(b box, axis timeAxis) {
	b.repeat(0, 0, b.w, '─', fg(faint))
	step := 1
	for i := 0; axis.calls/step*(digits(axis.calls)+6) > b.w; i++ {
		step = step * [...]int{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, ...
	}
	for call := 0; call <= axis.calls; call += step {
		label := text.Int(call)
		b.print(min(axis.columnOf(call), b.w-len(label)), 0, in(dim, label))
	}
}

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
			for x := born; 2*bytes >= h.size(y) && x < died; x++ {
				h.pixels[x*rows+y] = p.hueOf(life.Block)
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
