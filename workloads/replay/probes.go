package replay

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// A search of up to everyProbe blocks gets a frame for each. A longer one shows
// its first and last few, and one frame for all those between.
const (
	everyProbe = 12
	endProbes  = 2
)

func (n *narrator) showSearch(s alloc.Search) {
	if s.Count == 0 && n.design() != alloc.Table {
		n.show(Frame{Step: Pass, Search: s}, "There is no hole in the free list to look at.")
	}
	var leader alloc.Block
	for i := 0; i < s.Count; i++ {
		if s.Count > everyProbe && i == endProbes {
			i = s.Count - endProbes
			n.show(Frame{Step: Pass, Search: s, Probed: i, Focus: s.Probe(i - 1)}, "%s", n.skipped(s, i-endProbes))
			if s.Found.Exists() && s.Turn(s.Found) < i {
				leader = s.Found
			}
		}
		b := s.Probe(i)
		f := Frame{Search: s, Probed: i + 1, Focus: b}
		var verdict string
		f.Step, verdict = n.judge(s, b, leader)
		if f.Step == Fit {
			leader = b
		}
		f.Other = leader
		n.show(f, "%s%s", n.searchOpening(i, b), verdict)
	}
	if s.Found.Exists() && s.Count > 1 && n.comparesAll() {
		n.show(Frame{Step: Fit, Search: s, Probed: s.Count, Focus: s.Found}, "%s compared. The %s hole that fits is at %d, and holds %s.",
			text.Int(s.Count), n.superlative(), s.Found.Addr, n.holds(s.Found))
	}
}

func (n *narrator) comparesAll() bool {
	policy := n.Heap.Config().Policy
	return policy == alloc.BestFit || policy == alloc.WorstFit
}

func (n *narrator) superlative() string {
	if n.Heap.Config().Policy == alloc.BestFit {
		return "tightest"
	}
	return "largest"
}

func (n *narrator) searchOpening(probe int, b alloc.Block) string {
	switch {
	case probe > 0:
		return ""
	case n.Heap.Config().Policy == alloc.NextFit:
		return "Search from the rover. "
	case n.design().Classed():
		return fmt.Sprintf("Search the list for %s and up. ", text.Bytes(1<<b.Class()))
	case n.design().Listed():
		return "Search the free list. "
	}
	return "Search from the start. "
}

func (n *narrator) skipped(s alloc.Search, count int) string {
	noun := "more block"
	if n.design().Listed() {
		noun = "more list entry"
	}
	if n.comparesAll() {
		return fmt.Sprintf("The search looks at %s, and keeps the %s fit.", text.Count(count, noun), n.superlative())
	}
	return fmt.Sprintf("The search looks at %s, and none is a hole that holds %s.", text.Count(count, noun), text.Bytes(n.call.Bytes()))
}

// judge says what the search makes of a block, given the best one so far.
func (n *narrator) judge(s alloc.Search, b, leader alloc.Block) (Step, string) {
	hole, request := fmt.Sprintf("The hole at %d holds %s", b.Addr, n.holds(b)), text.Int(n.call.Bytes())
	better := !leader.Exists() || b.Size != leader.Size && b.Size < leader.Size == (n.Heap.Config().Policy == alloc.BestFit)
	switch {
	case s.Blocked() && s.Turn(b) == s.Count-1:
		return Reject, fmt.Sprintf("The block at %d can't be read.", b.Addr)
	case b.Used():
		return Pass, fmt.Sprintf("The block at %d, %s, is in use.", b.Addr, n.shortName(b.Call))
	case b.Size < s.Need:
		return Reject, fmt.Sprintf("%s: too small for %s.", hole, request)
	case !n.comparesAll() || s.Count == 1:
		return Fit, fmt.Sprintf("%s: %s fits.", hole, request)
	case better && (s.Count <= everyProbe || s.Turn(b) < endProbes || b == s.Found):
		return Fit, fmt.Sprintf("%s: the %s fit for %s so far.", hole, n.superlative(), request)
	}
	return Reject, fmt.Sprintf("%s: it fits, but is not the %s.", hole, n.superlative())
}
