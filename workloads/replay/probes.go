package replay

import (
	"heapscope/alloc"
	"heapscope/workloads/replay/internal/prose"
)

// A search of up to everyProbe blocks gets a frame for each. A longer one shows
// its first and last few, and one frame for all those between.
const (
	everyProbe = 12
	endProbes  = 2
)

func (n *narrator) showSearch(s alloc.Search) {
	switch design := n.Heap.Config().Design; {
	case design.Classed():
		n.show(Frame{Step: Check, Stage: alloc.StageClass, Search: s}, n.Class(s))
	case s.Count == 0 && design.Listed():
		n.show(Frame{Step: Pass, Stage: alloc.StageSearch, Search: s}, n.NothingToSearch())
	}
	var leader alloc.Block
	for i := 0; i < s.Count; i++ {
		if s.Count > everyProbe && i == endProbes {
			i = s.Count - endProbes
			leader = n.showSkipped(s, i)
		}
		leader = n.showProbe(s, i, leader)
	}
	if !s.Found.Exists() {
		return
	}
	n.place = n.Heap.Position(s.Found)
	if s.Count > 1 && n.comparesAll() {
		n.show(Frame{Step: Fit, Stage: alloc.StageChoose, Search: s, Probed: s.Count, Focus: s.Found}, n.Chosen(s))
	}
}

// showSkipped makes one frame for all the probes before number to. It returns the best hole among them if
// that is known. It is known only if that hole is also the best of the whole search.
func (n *narrator) showSkipped(s alloc.Search, to int) (leader alloc.Block) {
	if s.Found.Exists() && s.Turn(s.Found) < to {
		leader = s.Found
	}
	f := Frame{Step: Pass, Stage: alloc.StageSearch, Search: s, Probed: to, Focus: s.Probe(to - 1), Other: leader}
	n.show(f, n.Skipped(to-endProbes, n.call.Bytes(), n.comparesAll()))
	return leader
}

// showProbe returns the best hole so far.
func (n *narrator) showProbe(s alloc.Search, i int, leader alloc.Block) alloc.Block {
	f := Frame{Step: Reject, Stage: alloc.StageSearch, Search: s, Probed: i + 1, Focus: s.Probe(i)}
	verdict := n.judge(s, i, leader)
	switch verdict {
	case prose.InUse:
		f.Step = Pass
	case prose.Fits, prose.Leads:
		f.Step = Fit
		f.Stage = alloc.StageChoose
		leader = f.Focus
	}
	f.Other = leader
	n.show(f, n.Probe(s, i, n.call.Bytes(), verdict))
	return leader
}

func (n *narrator) comparesAll() bool {
	policy := n.Heap.Config().Policy
	return policy == alloc.BestFit || policy == alloc.WorstFit
}

// judge says what the search makes of its i-th block, given the best hole so far. Once some probes have
// been skipped, only the final winner is called the best so far, because a skipped hole may have been
// better than the others.
func (n *narrator) judge(s alloc.Search, i int, leader alloc.Block) prose.Verdict {
	b := s.Probe(i)
	sawAll := s.Count <= everyProbe || i < endProbes
	switch {
	case s.Blocked() && i == s.Count-1:
		return prose.Unreadable
	case b.Used():
		return prose.InUse
	case b.Size < s.Need:
		return prose.TooSmall
	case !n.comparesAll() || s.Count == 1:
		return prose.Fits
	case b == s.Found || sawAll && n.beats(b, leader):
		return prose.Leads
	}
	return prose.Beaten
}

func (n *narrator) beats(b, leader alloc.Block) bool {
	if n.Heap.Config().Policy == alloc.BestFit {
		return !leader.Exists() || b.Size < leader.Size
	}
	return b.Size > leader.Size
}
