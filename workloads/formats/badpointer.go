package formats

import (
	"iter"
	"slices"

	"heapscope/workloads"
)

// This file works out which block a bad pointer was meant for.

// nearby yields the blocks around an address, and whether each is live.
func (r *logReplayer) nearby(addr uint64) iter.Seq2[extent, bool] {
	for _, e := range r.unindexed {
		r.finder.add(e)
	}
	r.unindexed = r.unindexed[:0]
	return func(yield func(extent, bool) bool) {
		for e := range r.finder.around(addr) {
			if !yield(e, r.live[e.addr].call == e.call) {
				return
			}
		}
	}
}

func (e extent) ref(addr uint64) workloads.Ref {
	return workloads.Ref{Origin: workloads.Result, Call: e.call, Offset: int(addr - e.addr)}
}

// explain works out what a pointer refers to, when no live block starts at it. That is the latest block
// that did start there, or else the inside of a block.
func (r *logReplayer) explain(addr uint64) workloads.Ref {
	var freed, inside extent
	for e, isLive := range r.nearby(addr) {
		if e.addr == addr && e.call > freed.call {
			freed = e
		} else if isLive && e.contains(addr) {
			inside = e
		}
	}
	switch {
	case freed.call > 0:
		return freed.ref(addr)
	case inside.call > 0:
		return inside.ref(addr)
	case len(r.unplaced) == 0:
		return workloads.Ref{Origin: workloads.Foreign}
	}
	call := r.unplaced[0]
	r.unplaced = r.unplaced[1:]
	r.unindexed = append(r.unindexed, extent{addr, recordedBlock{call, 1}})
	r.trace.SetAddress(call, addr)
	return workloads.ResultOf(call)
}

// intendedBlock finds the block that a stray read or write was meant for. It prefers a live block that the
// access starts in or just after. Next it tries the latest block that was at that address, and last the
// nearest block.
func (r *logReplayer) intendedBlock(addr uint64) workloads.Ref {
	const nullPage = 4096
	if addr < nullPage {
		return workloads.Ref{Origin: workloads.Cleared, Offset: int(addr)}
	}
	var best extent
	var bestRank []uint64
	for e, isLive := range r.nearby(addr) {
		rank := []uint64{2, e.distance(addr), ^uint64(e.call)}
		if isLive && addr-e.addr <= e.size {
			rank[0] = 0
		} else if e.contains(addr) {
			rank[0] = 1
		}
		if bestRank == nil || slices.Compare(rank, bestRank) < 0 {
			best, bestRank = e, rank
		}
	}
	if best.call == 0 {
		return workloads.Ref{Origin: workloads.Foreign}
	}
	return best.ref(addr)
}
