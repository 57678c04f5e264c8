package formats

import (
	"cmp"
	"fmt"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file has what is said of a log once it has been read.

// report gives the warnings.
func (r *logReplayer) report() {
	r.reportRefusals()
	r.findBuffer()
	r.unknown.report(r.builder, "skipped %s of an address that the log never allocated; this tool misses some calls",
		"free")
	r.unseenFree.report(r.builder, "added %s that the log missed, since the address was handed out again", "free")
	r.unreadable.report(r.builder, "skipped %s that looked like a call but was incomplete or garbled", "line")
	r.strangers.report(r.builder, "the log has several processes; took the first and skipped %s of the others", "call")
}

func (r *logReplayer) reportRefusals() {
	t := r.trace
	if len(t.Refusals) == 0 {
		return
	}
	first := t.Refusals[0]
	cause := fmt.Sprintf("a request for %s failed in the real program, after call %d",
		text.Bytes(first.Bytes()), first.After)
	if len(t.Refusals) > 1 {
		cause += ", and so did " + text.Int(len(t.Refusals)-1) + " more"
	}
	cause = "warning: " + cause + "; the player marks it on the timeline"
	t.Warnings = append(t.Warnings, (&Error{cmp.Or(t.FileOf(first.Call), t.Name), first.Line, cause}).Error())
}

// findBuffer looks for an early block of the size that stdio takes, which lasts to the very end.
func (r *logReplayer) findBuffer() {
	const early, last = 1000, 4
	t := r.trace
	suspects := map[int]bool{}
	for n := 1; n <= t.Len()-last && (n <= early || len(suspects) > 0); n++ {
		delete(suspects, t.Source(n))
		if n <= early && isBuffer(t.Call(n)) {
			suspects[n] = true
		}
	}
	for n := 1; n <= min(t.Len(), early) && t.Buffer == 0; n++ {
		if suspects[n] || n > t.Len()-last && isBuffer(t.Call(n)) {
			t.Buffer = n
		}
	}
}

// isBuffer reports whether a size is that of stdio's buffer: 1,024 B for a terminal, or 4,096 B for a file
// or a pipe.
func isBuffer(c workloads.Call) bool {
	return c.Func == workloads.Malloc && (c.Size == 1024 || c.Size == 4096)
}
