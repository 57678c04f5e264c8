package cli

import "heapscope/workloads"

// A headStart runs the part of a long file that has been read while the rest is
// still being read, on another core. Nothing is printed until both are done.
type headStart struct {
	parts  chan *workloads.Trace
	runner chan *tallyingRunner
}

func newHeadStart(flags workloads.Settings) headStart {
	h := headStart{make(chan *workloads.Trace, 1), make(chan *tallyingRunner, 1)}
	go func() {
		var r *tallyingRunner
		for part := range h.parts {
			if r == nil {
				config, _ := workloads.Resolve(part.Heap, flags)
				r, _ = newRunner(part, config)
				if r == nil {
					break // the command will say what is wrong with the settings
				}
			}
			r.Continue(part)
			r.finish()
		}
		h.runner <- r
	}()
	return h
}

// offer never waits: a part that is passed over is inside the next one.
func (h headStart) offer(part *workloads.Trace) {
	select {
	case h.parts <- part:
	default:
	}
}

// runnerFor returns a runner for the whole job, with the calls so far made.
func (h headStart) runnerFor(j job) (*tallyingRunner, error) {
	close(h.parts)
	if r := <-h.runner; r != nil && r.Heap.Config() == j.heaps[0] {
		r.Continue(j.trace)
		return r, nil
	}
	return newRunner(j.trace, j.heaps[0])
}
