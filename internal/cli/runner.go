package cli

import (
	"cmp"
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

	requests int // these are kept only on partitions
	answers  []answer
}

func newRunner(trace *workloads.Trace, heap alloc.Config) (*tallyingRunner, error) {
	r, err := replay.NewRunner(replay.UpToBug(trace, heap), heap)
	if err != nil {
		return nil, err
	}
	return &tallyingRunner{Runner: r}, nil
}

// bug is what an allocator's run ends with, if anything.
func (r *tallyingRunner) bug() *alloc.Bug { return r.Heap.Config().Record.Bug() }

// warnings are the trace's, and then the allocator's.
func (r *tallyingRunner) warnings() []string {
	warnings := append([]string{}, r.Trace.WarningsOn(r.Heap.Config())...)
	if record := r.Heap.Config().Record; record != nil {
		warnings = append(warnings, record.Warnings...)
	}
	return warnings
}

// outcomes makes the remaining calls.
func (r *tallyingRunner) outcomes() iter.Seq[*replay.Outcome] {
	return func(yield func(*replay.Outcome) bool) {
		var o replay.Outcome
		for r.More() {
			o = r.Step()
			if o.Fault != nil {
				r.tally(o)
			}
			if r.partitioned() && isRequest(o.Call) {
				r.noteRequest(&o)
			}
			if !yield(&o) {
				return
			}
		}
	}
}

func (r *tallyingRunner) tally(o replay.Outcome) {
	if o.Fault.Bug != nil {
		return // it is told apart
	}
	r.faults++
	if len(r.told) == listed {
		return
	}
	line := fmt.Sprintf("%s:%d: %s: %s", cmp.Or(r.Trace.FileOf(o.Call), r.Trace.Name), o.Line,
		o.Fault.Kind, r.Explain(o))
	if o.Fault.Kind == alloc.Fragmented {
		_, advice := r.Remedy(o)
		line += "\n    " + advice
	}
	r.told = append(r.told, line)
}

func (r *tallyingRunner) partitioned() bool { return r.Heap.Config().Partitions.Len() > 0 }

func (r *tallyingRunner) noteRequest(o *replay.Outcome) {
	r.requests++
	if r.requests <= fewRequests {
		r.answers = append(r.answers, newAnswer(r.Heap, o))
	}
}

func (r *tallyingRunner) finish() {
	if r.partitioned() {
		for range r.outcomes() {
		}
	}
	for r.More() {
		if o := r.StepToFault(); o.Fault != nil {
			r.tally(o)
		}
	}
}
