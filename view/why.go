package view

import (
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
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

// failureAdvice goes under the picture.
func (p *painter) failureAdvice() string {
	switch {
	case p.frame.Refusal == 0:
		p.remedy()
		return p.Cache.advice
	case p.record().Inferred() || p.Player.Trace.Allocator == "":
		return ""
	}
	return "These are not the real heap's holes. For those, choose the design recorded."
}

// failure is the fault that the frame shows, or else a request that the real program made in vain.
func (p *painter) failure() (fault alloc.Fault, holes []alloc.Block) {
	if p.frame.Refusal == 0 {
		p.remedy()
		return *p.frame.Outcome.Fault, p.Cache.largest
	}
	s, request := p.heap.Stats(), p.Player.Trace.Refusals[p.frame.Refusal-1].Bytes()
	fault = alloc.Fault{
		Request: request, Need: int(min(request, 1<<48)), FreeBytes: s.FreeBytes, LargestHole: s.LargestHole,
	}
	return fault, largestHoles(p.heap)
}

// whyItFailed draws a failed request and the holes to one scale.
func (p *painter) whyItFailed(b box) {
	inside := b.frame(bad, boldIn(bad, "Why it failed"), in(dim, " · block sizes, to scale")).padded()
	fault, holes := p.failure()
	advice := wrap(inside.w, in(strong, p.failureAdvice()))
	height := max(1, min((inside.h-len(advice))/2, 2))
	gap := min(1, max(0, inside.h-len(advice)-2*height))
	names, bars := inside.cutLeft(9)
	shown := max(fault.Need, min(fault.FreeBytes, 6*fault.Need))
	cells := func(bytes int) int { return max(1, min(bytes, shown)*(bars.w-1)/shown) }

	names.print(0, 0, in(dim, "needed"))
	needs := bars.sub(0, 0, cells(fault.Need), height)
	if fault.Need > fault.LargestHole {
		needs = bars.sub(0, 0, max(needs.w, cells(fault.LargestHole)+1), height)
	}
	label, note := p.size(fault.Need), "the block for "+p.unit().Request(fault.Request)
	switch {
	case p.frame.Refusal > 0:
		label = p.unit().Request(fault.Request)
	case uint64(fault.Need) == fault.Request:
	case needs.w+1+len(note) <= bars.w:
		bars.print(needs.w+1, 0, in(dim, note))
	default:
		label += ": " + note
	}
	bar(needs, cell{usedGlyph, style{fg: bad, bg: bad}}, style{fg: paper, bg: bad, bold: true}, label)
	names.print(0, height, in(dim, text.Either(p.heap.Knows(alloc.FreeList), "holes", "gaps")))
	x := 0
	for _, hole := range holes {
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
