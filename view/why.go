package view

import (
	"slices"

	"heapscope/alloc"
)

// remedy takes a pass over the heap, so it is worked out once for each fault.
func (p *painter) remedy() alloc.Remedy {
	if p.Scene == CompareScene {
		return alloc.Remedy{}
	}
	if c := p.Cache; c.remedyCall != p.frame.Call {
		c.remedy, c.advice = p.lane.Remedy(p.frame.Outcome)
		c.remedyCall, c.largest = p.frame.Call, largestHoles(p.heap)
	}
	return p.Cache.remedy
}

// largestHoles lists more holes than a line can show, largest first.
func largestHoles(h *alloc.Heap) []alloc.Block {
	const enough = 300
	counts, class := h.HolesByClass(), 31
	for seen := counts[class]; class > 0 && seen < enough; seen += counts[class] {
		class--
	}
	var holes []alloc.Block
	for hole := range h.Holes(0) {
		if hole.Class() >= class {
			holes = append(holes, hole)
		}
	}
	if untouched := h.Stats().Untouched; untouched > 0 {
		holes = append(holes, alloc.Block{Size: untouched})
	}
	slices.SortFunc(holes, func(a, b alloc.Block) int { return b.Size - a.Size })
	return holes[:min(len(holes), enough)]
}

func (p *painter) advice() string {
	p.remedy()
	return p.Cache.advice
}

// whyItFailed draws a fragmented request and the holes to one scale.
func (p *painter) whyItFailed(b box) {
	inside := b.frame(bad, boldIn(bad, "Why it failed"), in(dim, " · block sizes, to scale")).padded()
	advice := wrap(inside.w, in(strong, p.advice()))
	height := max(1, min((inside.h-len(advice))/3, 2))
	gap := min(1, max(0, inside.h-len(advice)-2*height))
	names, bars := inside.cutLeft(9)
	fault := p.frame.Outcome.Fault
	shown := min(fault.FreeBytes, 6*fault.Need)
	cells := func(bytes int) int { return max(1, bytes*(bars.w-1)/shown) }

	names.print(0, 0, in(dim, "needed"))
	needs := bars.sub(0, 0, max(cells(fault.Need), cells(fault.LargestHole)+1), height)
	label, note := p.size(fault.Need), "the block for "+p.unit().Request(fault.Request)
	switch {
	case uint64(fault.Need) == fault.Request:
	case needs.w+1+len(note) <= bars.w:
		bars.print(needs.w+1, 0, in(dim, note))
	default:
		label += ": " + note
	}
	bar(needs, cell{usedGlyph, style{fg: bad, bg: bad}}, style{fg: paper, bg: bad, bold: true}, label)
	names.print(0, height, in(dim, "holes"))
	x := 0
	for _, hole := range p.Cache.largest {
		bar(bars.sub(x, height, cells(hole.Size), height), cell{freeGlyph, style{fg: accent, bg: litHole}},
			style{fg: accent, bg: litHole, bold: true}, p.size(hole.Size))
		for y := range height {
			bars.set(x, height+y, edgeGlyph, style{fg: accent, bg: litHole})
		}
		x += cells(hole.Size)
	}
	inside.sub(0, 2*height+gap, inside.w, inside.h).paragraph(advice)
}

func bar(b box, fill cell, look style, label string) {
	for y := range b.h {
		b.repeat(0, y, b.w, fill.r, fill.style)
	}
	if len(label)+2 <= b.w {
		b.print(1, 0, span{label, look})
	}
}
