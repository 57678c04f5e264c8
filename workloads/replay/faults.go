package replay

import (
	"slices"

	"heapscope/alloc"
)

// NextFault returns the first prepared fault of any lane after a call.
func (p *Player) NextFault(after int) (next Fault, ok bool) {
	for _, lane := range p.Lanes {
		if i := lane.FaultsBefore(after + 1); i < len(lane.faults) && (!ok || lane.faults[i].Call < next.Call) {
			next, ok = lane.faults[i], true
		}
	}
	return next, ok
}

// PreviousFault returns the last fault of any lane before a call.
func (p *Player) PreviousFault(before int) (previous Fault, ok bool) {
	for _, lane := range p.Lanes {
		if i := lane.FaultsBefore(before) - 1; i >= 0 && lane.faults[i].Call > previous.Call {
			previous, ok = lane.faults[i], true
		}
	}
	return previous, ok
}

// FaultsBefore counts the faults before a call.
func (s *preview) FaultsBefore(call int) int {
	i, _ := slices.BinarySearchFunc(s.faults, call, func(f Fault, call int) int { return f.Call - call })
	return i
}

// NextNotableFault returns the next call whose fault is worth stopping for at high speed. If there are
// only a few faults, they all are. If there are many, only the first of each kind is.
func (p *Player) NextNotableFault(after int) (call int, ok bool) {
	const few = 12
	for _, lane := range p.Lanes {
		notable := lane.faults
		if len(notable) > few {
			notable = lane.firsts
		}
		for _, f := range notable {
			if f.Call > after && (!ok || f.Call < call) {
				call, ok = f.Call, true
			}
		}
	}
	return call, ok
}

// FaultAt returns the kind of a prepared call's fault, or "".
func (s *preview) FaultAt(call int) alloc.FaultKind {
	if i := s.FaultsBefore(call); i < len(s.faults) && s.faults[i].Call == call {
		return s.faults[i].Kind
	}
	return ""
}

// Faulted reports whether a prepared call went wrong on any lane.
func (p *Player) Faulted(call int) bool {
	return slices.ContainsFunc(p.Lanes, func(l *Lane) bool { return l.FaultAt(call) != "" })
}

// Bug returns the earliest bug of any lane's allocator, or nil. All the lanes stop at that bug.
func (p *Player) Bug() (first *alloc.Bug) {
	for _, lane := range p.Lanes {
		if bug := lane.Heap.Config().Record.Bug(); bug != nil && (first == nil || bug.Call < first.Call) {
			first = bug
		}
	}
	return first
}

// RefusalAt is the position of one of the trace's refusals, counted from 1.
func (p *Player) RefusalAt(refusal int) Position {
	after := p.Trace.Refusals[refusal-1].After
	return Position{Call: after + 1, Index: refusal - 1 - p.Trace.RefusalsBefore(after)}
}

// RefusalsSeen counts the refusals up to and including the current frame.
func (p *Player) RefusalsSeen() int {
	f := p.Lead().frame
	if f.Refusal > 0 {
		return f.Refusal
	}
	return p.Trace.RefusalsBefore(f.Call)
}
