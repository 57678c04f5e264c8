package report

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// This file has the answer key, which says where each request of a short trace went.

// mostRequests is the longest that an exercise can be. A trace with more requests gets no answer key.
const mostRequests = 40

// An answer says where one request went. Its address is null if the request failed.
type answer struct {
	Op        int             `json:"op"`
	Line      int             `json:"line"`
	Name      string          `json:"name,omitempty"`
	Size      uint64          `json:"size"`
	Addr      *int            `json:"addr"`
	Partition *partitionRow   `json:"partition,omitempty"`
	Fault     alloc.FaultKind `json:"fault,omitempty"`

	left int // the bytes of the hole that were left over
}

type partitionRow struct {
	Number int `json:"number"`
	Size   int `json:"size"`
}

func newPartitionRow(h *alloc.Heap, addr int) *partitionRow {
	if number, partition := h.PartitionAt(addr); number > 0 {
		return &partitionRow{number, partition.Size}
	}
	return nil
}

// isRequest reports whether a call asks for a block. A realloc to 0 bytes doesn't, because it frees.
func isRequest(c workloads.Call) bool {
	return c.Func.Allocates() && (c.Func != workloads.Realloc || c.Size > 0)
}

func isShort(trace *workloads.Trace) bool {
	requests := 0
	for n := 1; n <= trace.Len() && requests <= mostRequests; n++ {
		if isRequest(trace.Call(n)) {
			requests++
		}
	}
	return 0 < requests && requests <= mostRequests
}

// newAnswer returns the answer for the call that has just been made.
func newAnswer(h *alloc.Heap, o *replay.Outcome) answer {
	a := answer{Op: o.Number, Line: o.Line, Name: o.Name(), Size: o.Bytes()}
	if o.Fault != nil {
		a.Fault = o.Fault.Kind
		return a
	}
	a.Addr = new(o.Result.Addr())
	a.Partition = newPartitionRow(h, o.Result.Addr())
	_, partition := h.PartitionAt(*a.Addr)
	if rest := h.BlockAt(h.BlockAt(*a.Addr).End()); rest.Free() && rest.Addr < partition.End() {
		a.left = rest.Size
	}
	return a
}

func (a answer) request(unit text.Unit) string {
	return strings.TrimSpace(text.Clip(a.Name, 20) + " " + unit.Request(a.Size))
}

func (a answer) where(unit text.Unit) string {
	switch {
	case a.Addr == nil:
		return "fails"
	case a.Partition != nil:
		return fmt.Sprintf("#%d %s", a.Partition.Number, unit.Bytes(a.Partition.Size))
	}
	if *a.Addr > math.MaxUint32 { // Only a real program's address is this large.
		return text.Hex.Addr(*a.Addr)
	}
	return unit.Plain(*a.Addr)
}

// printAnswerKey prints a row for each request, with a column for each heap.
func printAnswerKey(w io.Writer, results []heapResult, unit text.Unit) {
	var longest []answer // An allocator's answers stop at its bug, so they may be fewer.
	for _, c := range results {
		if len(c.Answers) > len(longest) {
			longest = c.Answers
		}
	}
	if len(longest) == 0 {
		return
	}
	where := "the address that it got"
	if results[0].partitioned {
		where = "the number and the size of its partition"
	}
	fmt.Fprintf(w, "\nWhere each request went: %s\n\n", where)
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprint(table, "line\trequest")
	for _, c := range results {
		fmt.Fprint(table, "\t", c.Heap)
	}
	for i, a := range longest {
		fmt.Fprintf(table, "\n%d\t%s", a.Line, a.request(unit))
		for _, c := range results {
			if i < len(c.Answers) {
				fmt.Fprint(table, "\t", c.Answers[i].where(unit))
			} else {
				fmt.Fprint(table, "\t-")
			}
		}
	}
	fmt.Fprintln(table)
	table.Flush()
}

// printPartitions says which partition each of the first requests went to.
func printPartitions(w io.Writer, r *Run) {
	unit := text.Unit(r.Trace.Unit)
	var lines []string
	for _, a := range r.answers {
		line := fmt.Sprintf("%s:%d: %s fails", r.Trace.Name, a.Line, a.request(unit))
		if a.Partition != nil {
			line = fmt.Sprintf("%s:%d: %s goes in partition %d (%s), at %s, and leaves %s", r.Trace.Name, a.Line,
				a.request(unit), a.Partition.Number, unit.Bytes(a.Partition.Size),
				unit.Plain(*a.Addr), unit.Bytes(a.left))
		}
		lines = append(lines, line)
	}
	printList(w, "Requests", text.Int(r.requests), lines, r.requests, "--format csv")
}
