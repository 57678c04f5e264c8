package report

import (
	"fmt"
	"io"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/check"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/formats"
)

// Native writes a trace in the native format, so that it replays in the same way on each of some heaps.
func Native(w io.Writer, trace *workloads.Trace, heaps ...alloc.Config) error {
	failed := make([]bool, trace.Len()+1)
	for _, heap := range heaps {
		r, err := NewRun(trace, heap)
		if err != nil {
			return err
		}
		for o := range r.outcomes() {
			failed[o.Number] = failed[o.Number] || o.Fault != nil && o.Fault.Bug == nil
		}
	}
	return formats.Write(w, trace, heaps, func(call int) bool { return failed[call] })
}

// Shrunk says how far a trace was shrunk and where it was saved, and lists its calls.
func Shrunk(w io.Writer, small check.Failure, callsBefore int, path string) {
	fmt.Fprintf(w, "%s, from %s to %s, in %s:\n\n",
		small.Kind, text.Count(callsBefore, "call"), text.Int(small.Trace.Len()), text.Safe(path))
	printStatements(w, statements(small))
}

// statements returns the lines of a failure's trace, without its heap line.
func statements(f check.Failure) []string {
	var native strings.Builder
	_ = Native(&native, f.Trace, f.Heap) // The trace has run on this heap already, so this can't fail.
	return strings.Split(strings.TrimSuffix(native.String(), "\n"), "\n")[1:]
}

func printStatements(w io.Writer, lines []string) {
	const most = 40
	if len(lines) > most {
		fmt.Fprintf(w, "  … %s, and then\n", text.Count(len(lines)-most, "line"))
	}
	for _, line := range lines[max(0, len(lines)-most):] {
		fmt.Fprintln(w, " ", text.Safe(line))
	}
}
