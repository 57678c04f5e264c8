package cli

import (
	"fmt"
	"iter"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A tallyingRunner counts faults as it goes, and tells the first few.
type tallyingRunner struct {
	*replay.Runner
	faults int
	told   []string
}

func newRunner(trace *workloads.Trace, heap alloc.Config) (*tallyingRunner, error) {
	r, err := replay.NewRunner(trace, heap)
	if err != nil {
		return nil, err
	}
	return &tallyingRunner{Runner: r}, nil
}

// outcomes makes the remaining calls.
func (r *tallyingRunner) outcomes() iter.Seq[*replay.Outcome] {
	return func(yield func(*replay.Outcome) bool) {
		var o replay.Outcome
		for r.More() {
			if o = r.Step(); o.Fault != nil {
				r.tally(o)
			}
			if !yield(&o) {
				return
			}
		}
	}
}

func (r *tallyingRunner) tally(o replay.Outcome) {
	if r.faults++; len(r.told) == listed {
		return
	}
	line := fmt.Sprintf("%s:%d: %s: %s", r.Trace.Name, o.Line, o.Fault.Kind, r.Explain(o))
	if o.Fault.Kind == alloc.Fragmented {
		_, advice := r.Remedy(o)
		line += "\n    " + advice
	}
	r.told = append(r.told, line)
}

func (r *tallyingRunner) finish() {
	for r.More() {
		if o := r.StepToFault(); o.Fault != nil {
			r.tally(o)
		}
	}
}
