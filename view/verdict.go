package view

import (
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/text"
)

// verdict says in words how the heaps compare at the end of a run. Placing the requests matters most.
// Memory and search time are compared only if the heaps tie on that, because a heap that turns requests
// down has an easier job.
func (p comparison) verdict() string {
	heaps := p.figures()
	for i, lane := range p.player.Lanes {
		if bug := lane.Heap.Config().Record.Bug(); bug != nil && bug == p.player.Bug() {
			return p.titles[i] + " has a bug, so the run stops here, and there is no winner."
		}
	}
	requests := p.requests()
	if winners, at := p.winners(failedMeasure); winners != "" && heaps[at].Failed == 0 {
		return "Only " + winners + " placed " + allOf(requests) + "."
	} else if winners != "" {
		return fmt.Sprintf("Every heap failed some requests, and %s the fewest: %s of %s.", winners,
			text.Int(heaps[at].Failed), text.Int(requests))
	}
	sentences := []string{"Every heap placed " + allOf(requests) + "."}
	if failed := heaps[0].Failed; failed > 0 {
		sentences[0] = fmt.Sprintf("It is a tie: each heap failed %s of %s.", text.Int(failed), text.Count(requests, "request"))
	}
	if winners, at := p.winners(footprintMeasure); winners != "" {
		sentences = append(sentences, "The least memory, "+heaps[at].Size(heaps[at].Footprint)+", was taken by "+winners+".")
	}
	if winners, _ := p.winners(searchedMeasure); winners != "" && p.allFigures {
		sentences = append(sentences, "The least searching was done by "+winners+".")
	}
	if p.player.FirstDifference() == 0 {
		sentences = append(sentences, "They placed every block alike.")
	}
	return strings.Join(sentences, " ")
}

// requests counts the calls that asked for a block.
func (p comparison) requests() (count int) {
	for _, f := range p.figures() {
		count = max(count, f.Mallocs+f.Failed)
	}
	return count
}

// winners names the heaps that are best by a measure, and returns the index of the first. The names are
// empty if no heap is better than another.
func (p comparison) winners(m measure) (names string, first int) {
	var titles []string
	best := m.of(p.figures()).best
	for i, isBest := range best {
		if isBest {
			titles = append(titles, p.titles[i])
		}
	}
	if len(titles) == 0 {
		return "", 0
	}
	return text.List(titles, "and"), slices.Index(best, true)
}

func allOf(requests int) string {
	words := []string{"all that was asked", "the one request", "both requests"}
	if requests < len(words) {
		return words[requests]
	}
	if small := strings.Fields("three four five six seven eight nine ten"); requests-3 < len(small) {
		return "all " + small[requests-3] + " requests"
	}
	return "all " + text.Int(requests) + " requests"
}
