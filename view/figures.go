package view

import (
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// figures are the heap's statistics as far as the frame has got.
type figures struct {
	alloc.Stats
	metadata, slack int // in the used blocks
}

func (p *painter) figures() figures {
	f := figures{Stats: p.heap.Stats()}
	f.metadata = f.Live * p.overhead()
	f.slack = f.Allocated - f.Requested - f.metadata
	f.Searched -= p.frame.Search.Count - p.frame.Probed // the heap counts a search all at once
	if p.inCall() && !p.frame.Last() && p.Player.Trace.Call(p.frame.Call).Func != workloads.Realloc {
		f.PeakPayload = max(f.PeakPayload, f.Requested) // and the peak when the call returns
	}
	return f
}

// A share is some of the heap's bytes.
type share struct {
	name  string
	bytes int
	cell
}

// shares add up to all that the heap holds.
func (p *painter) shares(f figures) []share {
	reserved, free := "unusable", "free"
	if p.heap.Entries() > 0 {
		reserved = "table"
	}
	if !p.heap.Knows(alloc.FreeList) {
		free = "in gaps"
	}
	return slices.DeleteFunc([]share{
		{"in use", f.Requested, cell{usedGlyph, style{fg: hue, bg: hue}}},
		{"slack", f.slack, cell{slackGlyph, style{fg: hue, bg: ground}}},
		{"metadata", f.metadata, cell{headerGlyph, style{fg: band, bg: band}}},
		{free, f.FreeBytes, cell{freeGlyph, style{fg: dim, bg: ground}}},
		{"untouched", f.Untouched, cell{untouchedGlyph, fg(dim)}},
		{reserved, f.Held - f.Allocated - f.FreeBytes - f.Untouched, cell{reservedGlyph, fg(dim)}},
	}, func(s share) bool { return s.bytes == 0 })
}

// figuresPane says where the bytes are. Every share is always named, and the other
// figures follow for as long as there are rows.
func (p *painter) figuresPane(b box) {
	f := p.figures()
	inside := b.frame(faint, boldIn(strong, "Where the bytes are"), in(dim, " · "+p.exact(f.Held))).padded()
	shares := p.shares(f)
	var amounts [][]span
	for _, share := range shares {
		swatch := span{string(share.r), share.style}
		if share.fg == share.bg { // so as not to run into the bar
			swatch = in(share.fg, strings.ReplaceAll(swatch.text, string(usedGlyph), "■"))
		}
		amounts = append(amounts, []span{swatch, boldIn(plain, " "+p.exact(share.bytes)), in(dim, " "+share.name)})
	}
	stack(inside.line(0), shares, f.Held)
	y := inside.flow(1, 2, amounts...)
	for _, groups := range [][][]span{p.fragmentation(f), p.peakFigures(f), p.counts(f)} {
		if len(groups) > 0 {
			y = inside.flow(y, 2, groups...)
		}
	}
}

func (p *painter) fragmentation(f figures) [][]span {
	if !p.heap.Knows(alloc.FreeList) {
		return [][]span{figure("largest gap", p.size(f.LargestHole))}
	}
	return [][]span{
		slices.Concat(figure("fragmentation: external", text.Percent(f.Fragmentation())),
			figure(", internal", text.Percent(f.InternalFragmentation()))),
		p.largestFit(f),
	}
}

// largestFit speaks only of the largest hole where it can't promise more.
func (p *painter) largestFit(f figures) []span {
	fit, known := p.heap.LargestFit()
	switch {
	case !known:
		return figure("largest hole", p.size(f.LargestHole))
	case p.heap.Config().Design.Grows():
		return figure("largest fit, no growth", p.exact(fit))
	}
	return figure("largest fit", p.exact(fit))
}

func (p *painter) peakFigures(f figures) [][]span {
	return [][]span{
		figure("peak in use", p.size(f.PeakPayload)),
		figure("peak utilization", text.Percent(f.Utilization())),
		figure("footprint", p.size(f.Footprint)),
	}
}

func (p *painter) counts(f figures) [][]span {
	groups := [][]span{
		figure("mallocs", text.Int(f.Mallocs)), figure("frees", text.Int(f.Frees)),
		figure("failed", text.Int(f.Failed)),
	}
	if p.heap.Knows(alloc.Searches) {
		groups = append(groups, figure("searched", text.Int(f.Searched)))
	}
	return groups
}

func figure(name, value string) []span { return []span{in(dim, name+" "), boldIn(plain, value)} }

// stack draws shares end to end. Each gets at least one cell.
func stack(b box, shares []share, total int) {
	x, sum := 0, 0
	for i, share := range shares {
		sum += share.bytes
		end := max(x+1, min(sum*b.w/total, b.w-(len(shares)-1-i)))
		b.repeat(x, 0, end-x, share.r, share.style)
		x = end
	}
}
