package cli

import (
	"heapscope/internal/cli/report"
	"heapscope/workloads"
)

// An earlyRun runs the start of a long file on another core, while the rest is still being read. Nothing
// is printed until both have finished.
type earlyRun struct {
	parts  chan *workloads.Trace
	runner chan *report.Run
}

func newEarlyRun(flags workloads.Settings) earlyRun {
	h := earlyRun{make(chan *workloads.Trace, 1), make(chan *report.Run, 1)}
	go func() {
		var r *report.Run
		for part := range h.parts {
			if r == nil {
				config, _ := workloads.Resolve(part.Heap, flags)
				r, _ = report.NewRun(part, config)
				if r == nil {
					break // The settings are wrong, and the command will report that.
				}
			}
			r.Continue(part)
			r.RunToEnd()
		}
		h.runner <- r
	}()
	return h
}

// offer passes on the calls that have been read so far. It never waits, because a part that is skipped is
// included in the next one.
func (h earlyRun) offer(part *workloads.Trace) {
	select {
	case h.parts <- part:
	default:
	}
}

// runnerFor returns a run of the whole job. It has already made the calls that there was time for.
func (h earlyRun) runnerFor(j job) (*report.Run, error) {
	close(h.parts)
	if r := <-h.runner; r != nil && r.Heap.Config() == j.heaps[0] {
		r.Continue(j.trace)
		return r, nil
	}
	return report.NewRun(j.trace, j.heaps[0])
}
