package view

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// A term is a word on the screen, with its meaning and its working in this frame.
type term struct{ name, meaning, working string }

func (p *painter) terms() []term {
	f, knows := p.figures(), p.heap.Knows(alloc.FreeList)
	terms := []term{
		{"in use", "The payloads: the bytes that the program asked for, and has not freed.",
			p.exact(f.Requested) + " in " + text.Count(f.Live, "block")},
	}
	if knows {
		terms = append(terms, p.designTerms(f)...)
	} else {
		terms = append(terms,
			term{"gap", "The bytes between two payloads. The allocator's metadata and its free blocks are in there.",
				p.exact(f.FreeBytes) + " in " + text.Count(f.Holes, "gap")})
	}
	terms = append(terms,
		p.footprintTerm(f),
		term{"peak in use", "The most bytes in use after any call so far.", p.exact(f.PeakPayload)},
		term{"peak utilization", "Peak in use ÷ footprint. It scores the run so far, and not this moment.",
			p.ratio(f.PeakPayload, f.Footprint, f.Utilization())},
		term{"mallocs, frees, failed",
			"Blocks handed out, blocks given back, and requests that got NULL. A realloc counts in the first two.",
			fmt.Sprintf("%s, %s and %s", text.Int(f.Mallocs), text.Int(f.Frees), text.Int(f.Failed))})
	if knows {
		terms = append(terms, p.searchTerms(f)...)
	}
	if p.Player.Trace.Pointers {
		terms = append(terms,
			term{"leaked", "A block in use that no variable leads to, even by way of others. It can't be freed.", ""},
			term{"dangling", "A pointer to a block that has been freed.", ""},
			term{"interior", "A pointer into a block, and not to its start. free would not take it.", ""})
	}
	return terms
}

func (p *painter) ratio(part, whole int, share float64) string {
	if whole == 0 {
		return "0%, with nothing to divide"
	}
	return fmt.Sprintf("%s ÷ %s = %s", p.sized(part), p.sized(whole), text.Percent(share))
}

func (p *painter) footprintTerm(f figures) term {
	t := term{"footprint", "The most memory that the heap has taken from the system.", p.exact(f.Footprint)}
	if p.record().Inferred() {
		t.meaning = "The most memory that the blocks have spanned. The real allocator held at least this."
	}
	for i, share := range p.shares(f) {
		t.working += text.Either(i == 0, "; it now has ", " + ") + p.sized(share.bytes) + " " + share.name
	}
	return t
}

func (p *painter) designTerms(f figures) []term {
	external, internal := "0%, with no holes", "0%, with no used blocks"
	if f.FreeBytes > 0 {
		external = "1 − " + p.ratio(f.LargestHole, f.FreeBytes, f.Fragmentation())
	}
	if f.Allocated > 0 {
		internal = fmt.Sprintf("(%s + %s) ÷ %s = %s",
			p.sized(f.metadata), p.sized(f.slack), p.sized(f.Allocated), text.Percent(f.InternalFragmentation()))
	}
	fit := "not worked out on a damaged heap, or a large one with merges put off"
	if bytes, known := p.heap.LargestFit(); known {
		fit = fmt.Sprintf("malloc(%d) fits, and malloc(%d) doesn't", bytes, bytes+1)
		if bytes == 0 {
			fit = "0 B: not even malloc(1) fits"
		}
	}
	terms := []term{
		{"metadata", "The headers and footers of the used blocks.", fmt.Sprintf("%s × %s = %s",
			text.Int(f.Live), p.exact(p.overhead()), p.exact(f.metadata))},
		{"slack", "Bytes in used blocks that nobody asked for: rounding, or a rest too small to split off.",
			p.exact(f.slack)},
		{"free, hole", "A hole is a free block. Its size includes its own metadata; what it holds doesn't.",
			fmt.Sprintf("%s in %s; the largest is %s and holds %s", p.exact(f.FreeBytes),
				text.Count(f.Holes, "hole"),
				p.exact(f.LargestHole), p.sized(f.LargestFree))},
		{"external fragmentation", "Free bytes that are in pieces: 1 − the largest hole ÷ all the holes.", external},
		{"internal fragmentation", "Waste inside used blocks: (metadata + slack) ÷ their whole size.", internal},
		{"largest fit", "The largest request that succeeds now, without the heap growing.", fit},
	}
	if p.heap.Entries() > 0 {
		terms = append(terms, term{"untouched", "Bytes above the high-water mark, which no entry describes yet.",
			p.exact(f.Untouched)})
	}
	return terms
}

func (p *painter) searchTerms(f figures) []term {
	policy := p.heap.Config().Policy
	return []term{
		{"searched", "The cost of the searches: one for each block or list entry looked at.", text.Int(f.Searched)},
		{string(policy) + " fit", map[alloc.Policy]string{
			alloc.FirstFit: "Take the first hole that is large enough.",
			alloc.NextFit:  "Like first fit, but start at the rover: where the last search stopped.",
			alloc.BestFit:  "Look at every hole, and take the smallest that is large enough.",
			alloc.WorstFit: "Look at every hole, and take the largest.",
		}[policy], ""},
	}
}

// glossary sets the terms out for a width: each name, its meaning, and its working.
func (p *painter) glossary(width int) (lines [][]span) {
	const nameWidth = len("external fragmentation") + 2
	for _, t := range p.terms() {
		entry := append(wrap(width-nameWidth, in(plain, t.meaning)), wrap(width-nameWidth, boldIn(good, t.working))...)
		for i, line := range entry {
			name := ""
			if i == 0 {
				name = t.name
			}
			lines = append(lines, append([]span{boldIn(accent, fmt.Sprintf("%-*s", nameWidth, name))}, line...))
		}
	}
	return append(lines, nil)
}
