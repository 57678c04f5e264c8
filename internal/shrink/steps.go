package shrink

import (
	"fmt"

	"heapscope/workloads"
)

// A step is a call that can be taken out of a trace, or changed, without renumbering
// the others.
type step struct {
	id, from     int32 // from is the id of the step whose pointer it takes
	fn           workloads.Func
	origin       workloads.Origin
	keep, inside bool // inside: it is a write that stays within its block
	fill         byte
	offset       int
	size, count  uint64
	data         string
}

func stepsOf(t *workloads.Trace, calls int) []step {
	steps := make([]step, calls)
	for i := range steps {
		c := t.Call(i + 1)
		steps[i] = step{
			id: int32(i + 1), from: int32(c.Ptr.Call), fn: c.Func, origin: c.Ptr.Origin, keep: c.Keep,
			fill: c.Fill, offset: c.Ptr.Offset, size: c.Size, count: c.Count, data: c.Data,
		}
		if c.Func == workloads.Memset && c.Ptr.Origin == workloads.Result && c.Ptr.Offset == 0 {
			steps[i].inside = c.Size <= t.Call(c.Ptr.Call).Bytes()
		}
	}
	return steps
}

// without returns the steps that drop doesn't pick. What depended on a dropped realloc
// uses its old block instead. With a dropped malloc go its frees and writes, and its
// realloc becomes a malloc.
func without(steps []step, drop func(i int) bool) []step {
	kept := make([]step, 0, len(steps))
	heirs := map[int32]int32{} // for each step that is gone, the one that stands in, or 0
	for i, s := range steps {
		if heir, gone := heirs[s.from]; gone {
			s.from = heir
			if heir == 0 && s.fn != workloads.Realloc {
				continue
			} else if heir == 0 {
				s.fn = workloads.Malloc
				s.origin = workloads.Null
				s.keep = false
				s.offset = 0
			}
		}
		if !drop(i) {
			kept = append(kept, s)
		} else if s.fn.Allocates() {
			heirs[s.id] = s.from
		}
	}
	return kept
}

// traceOf numbers the steps, and names their blocks.
func traceOf(steps []step, like *workloads.Trace) *workloads.Trace {
	t := &workloads.Trace{Name: like.Name, Heap: like.Heap}
	numbers, blocks := make(map[int32]int, len(steps)), 0
	for _, s := range steps {
		c := workloads.Call{
			Func: s.fn, Line: t.Len() + 1, Size: s.size, Count: s.count, Fill: s.fill, Data: s.data, Keep: s.keep,
			Ptr: workloads.Ref{Origin: s.origin, Call: numbers[s.from], Offset: s.offset},
		}
		if s.inside {
			c.Size = min(c.Size, t.Call(c.Ptr.Call).Bytes())
		}
		if !s.fn.Allocates() {
			t.Append(c)
			continue
		}
		if len(steps) <= 26 {
			c = c.Named(fmt.Sprintf("%c", 'a'+blocks))
		} else {
			c = c.Numbered(blocks)
		}
		numbers[s.id], blocks = t.Append(c), blocks+1
	}
	return t
}
