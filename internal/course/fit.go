package course

import (
	"fmt"
	"math/bits"
	"strconv"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// Fit checks that a heap of another design has room for a lesson. If it hasn't, and may be resized, Fit
// returns a size that has. The note says what it found, and is empty if all was well.
func Fit(lesson *workloads.Trace, heap alloc.Config, mayResize bool) (size workloads.Settings, note string) {
	const mostCalls = 10_000
	own, err := workloads.Resolve(lesson.Heap)
	if err != nil || lesson.Title == "" || lesson.Len() > mostCalls || heap.Record != nil || heap.Design == own.Design {
		return nil, ""
	}
	expected := withoutRoom(lesson, own)
	unexpected := func(c alloc.Config) (count int) {
		for call, kind := range withoutRoom(lesson, c) {
			if expected[call] == "" && kind != alloc.Fragmented { // Another design may well fragment differently.
				count++
			}
		}
		return count
	}
	failures, unit := unexpected(heap), text.Unit(lesson.Unit)
	if failures == 0 {
		return nil, ""
	}
	for larger := heap; mayResize && larger.Size < 1<<30; {
		larger.Size = nextSize(larger.Size)
		if larger.Validate() == nil && unexpected(larger) == 0 {
			return workloads.Settings{workloads.KeySize: strconv.Itoa(larger.Size)}, fmt.Sprintf(
				"This lesson needs more than %s on the design %s, so the heap has %s", unit.Size(heap.Size), heap.Design,
				unit.Size(larger.Size))
		}
	}
	return nil, fmt.Sprintf("This lesson is too large for %s of the design %s: %s will fail for that reason. "+
		"Press d and choose %s, which it was written for", unit.Size(heap.Size), heap.Design, text.Count(failures, "request"), own.Design)
}

// nextSize goes from one power of two to the next in four steps.
func nextSize(size int) int {
	step := max(1<<bits.Len(uint(size))/8, 1)
	return (size/step + 1) * step
}

// withoutRoom runs a trace, and returns the faults of the calls that found no room.
func withoutRoom(t *workloads.Trace, heap alloc.Config) map[int]alloc.FaultKind {
	faults := map[int]alloc.FaultKind{}
	r, err := replay.NewRunner(t, heap)
	for err == nil && r.More() {
		o := r.StepToFault()
		if o.Fault == nil {
			continue
		}
		switch o.Fault.Kind {
		case alloc.OutOfMemory, alloc.TooLarge, alloc.TableFull, alloc.Fragmented:
			faults[o.Number] = o.Fault.Kind
		}
	}
	return faults
}
