package model

import (
	"math"
	"slices"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A script says how far a trace's captions can be believed. They were written for
// one heap, and hold on another for as long as it does just the same.
type script struct {
	heap     string // the one that they were written for
	holdsFor int    // calls
}

// newScript compares the first heap with the trace's own. A trace that was made anew
// for the first heap has captions to match, but its last speaks of no other.
func newScript(source, fitted *workloads.Trace, heaps []alloc.Config) script {
	own, err := workloads.Lineup([]workloads.Settings{source.Heap}, source.Versus)
	switch {
	case fitted != source && len(heaps) > 1:
		return script{"the first heap alone", fitted.Len() - 2}
	case fitted != source || len(source.Captions) == 0 || err != nil || slices.Contains(own, heaps[0]):
		return script{holdsFor: math.MaxInt}
	}
	return script{workloads.Titles([]alloc.Config{own[0], heaps[0]})[0], callsAlike(source, own[0], heaps[0])}
}

// callsAlike counts the calls that two heaps of one family answer alike, and that
// leave them alike. It is MaxInt if they all do.
func callsAlike(trace *workloads.Trace, a, b alloc.Config) int {
	const patience = 10_000
	first, _ := replay.NewRunner(trace, a)
	second, err := replay.NewRunner(trace, b)
	if err != nil || a.Design.Family() != b.Design.Family() {
		return 0
	}
	for done := 0; first.More(); done++ {
		if done == patience || resultOf(first) != resultOf(second) {
			return done
		}
	}
	return math.MaxInt
}

// A result is what a caption could say about a call.
type result struct {
	pointer alloc.Pointer
	fault   alloc.FaultKind
	stats   alloc.Stats
}

func resultOf(r *replay.Runner) result {
	o := r.Step()
	made := result{pointer: o.Result, stats: r.Heap.Stats()}
	made.stats.Searched = 0
	if o.Fault != nil {
		made.fault = o.Fault.Kind
	}
	return made
}

// offScript reports whether the heap strays before the current caption is over.
func (m *model) offScript() bool {
	call := max(1, m.player.Position().Call)
	if m.script.holdsFor == math.MaxInt || call > m.trace.Len()-m.typedShown() && m.typedShown() > 0 {
		return false // typed captions are about this heap
	}
	strays := m.script.holdsFor + 1
	return call >= strays || m.trace.Caption(call) == m.trace.Caption(strays)
}
