package view

import (
	"slices"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// A share is some of the heap's bytes.
type share struct {
	name  string
	bytes int
	cell
}

func (p *painter) shares() []share {
	s := p.heap.Stats()
	metadata := s.Live * p.heap.Config().Overhead()
	reserved := "unusable"
	if p.heap.Entries() > 0 {
		reserved = "table"
	}
	return slices.DeleteFunc([]share{
		{"in use", s.Requested, cell{usedGlyph, fg(hue)}},
		{"free", s.FreeBytes, cell{freeGlyph, style{fg: dim, bg: ground}}},
		{"slack", s.Allocated - s.Requested - metadata, cell{slackGlyph, fg(hue)}},
		{"metadata", metadata, cell{headerGlyph, fg(strong)}},
		{"untouched", s.Untouched, cell{untouchedGlyph, fg(dim)}},
		{reserved, s.Footprint - s.Allocated - s.FreeBytes - s.Untouched, cell{reservedGlyph, fg(dim)}},
	}, func(s share) bool { return s.bytes == 0 })
}

// usagePane says where the bytes are, in as much detail as there are rows for.
func (p *painter) usagePane(b box) {
	inside := b.frame(faint, boldIn(strong, "Where the bytes are")).padded()
	s, shares := p.heap.Stats(), p.shares()
	if !p.frame.Last() && p.Player.Trace.Call(p.frame.Call).Func != workloads.Realloc {
		s.PeakPayload = max(s.PeakPayload, s.Requested) // the heap counts it when the call returns
	}
	var amounts [][]span
	for _, share := range shares {
		swatch := strings.ReplaceAll(string(share.r), string(usedGlyph), "■") // so as not to run into the bar
		amounts = append(amounts, []span{{swatch, share.style}, boldIn(plain, " "+text.Size(share.bytes)), in(dim, " "+share.name)})
	}
	lines := [][][]span{
		{figure("fragmentation", text.Percent(s.Fragmentation())), figure("largest fit", text.Size(s.LargestFree))},
		amounts,
		{figure("mallocs", text.Int(s.Mallocs)), figure("frees", text.Int(s.Frees)), figure("failed", text.Int(s.Failed)), figure("searched", text.Int(s.Searched))},
		{figure("peak", text.Size(s.PeakPayload)), figure("footprint", text.Size(s.Footprint)), figure("utilization", text.Percent(s.Utilization()))},
	}
	bar, rest := inside.cutTop(max(1, min(inside.h-len(lines)-1, 2)))
	stack(bar, shares, s.Footprint)
	if rest.h >= 2 {
		lines[0], lines[1] = lines[1], lines[0] // the amounts belong under the bar
	}
	if rest.h > len(lines) {
		lines = slices.Insert(lines, 1, nil)
	}
	for y, groups := range lines {
		rest.printWhole(y, "   ", groups...)
	}
}

func figure(name, value string) []span { return []span{in(dim, name+" "), boldIn(plain, value)} }

// stack draws shares end to end, with the free bytes after the taken ones. Each
// gets at least one cell.
func stack(b box, shares []share, total int) {
	ordered := slices.Clone(shares)
	slices.SortStableFunc(ordered, func(a, b share) int { return stackOrder[a.r] - stackOrder[b.r] })
	x, sum := 0, 0
	for i, share := range ordered {
		sum += share.bytes
		end := max(x+1, min(sum*b.w/total, b.w-(len(ordered)-1-i)))
		for y := range b.h {
			b.repeat(x, y, end-x, share.r, share.style)
		}
		x = end
	}
}

var stackOrder = map[rune]int{freeGlyph: 1, untouchedGlyph: 2, reservedGlyph: 3}
