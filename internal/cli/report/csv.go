package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// textCell keeps a spreadsheet from running a user's text as a formula.
func textCell(s string) string {
	if trimmed := strings.TrimSpace(s); trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		return "'" + s
	}
	return s
}

func optionalCell[T int | uint64](n *T) string {
	if n == nil {
		return ""
	}
	return fmt.Sprint(*n)
}

func csvCalls(w io.Writer, r *Run) {
	out := csv.NewWriter(w)
	defer out.Flush()
	columns := []string{"op", "line", "call", "size", "addr", "searched", "fault", "name", "label"}
	if r.partitioned() {
		columns = append(columns, "partition")
	}
	out.Write(columns)
	for o := range r.outcomes() {
		name, fault := o.Name(), ""
		if !o.Func.Allocates() && o.Ptr.Call > 0 {
			name = r.Trace.Call(o.Ptr.Call).Name()
		}
		row := newCallRow(r, o)
		if row.Fault != nil {
			fault = string(row.Fault.Kind)
		}
		partition := ""
		if row.Partition != nil {
			partition = strconv.Itoa(row.Partition.Number)
		}
		out.Write([]string{
			strconv.Itoa(row.Op), strconv.Itoa(row.Line), row.Call, optionalCell(row.Size), optionalCell(row.Addr),
			optionalCell(row.Searched), fault, textCell(name), textCell(o.Label), partition,
		}[:len(columns)])
	}
}

func csvBlocks(w io.Writer, r *Run) {
	r.RunToEnd()
	out := csv.NewWriter(w)
	defer out.Flush()
	out.Write([]string{"addr", "size", "used", "payload", "requested", "line", "name", "label"})
	for b := range r.Heap.Blocks(0) {
		row, line := newBlockRow(r, b), ""
		if row.Used {
			line = strconv.Itoa(row.Line)
		}
		out.Write([]string{strconv.Itoa(row.Addr), strconv.Itoa(row.Size), strconv.FormatBool(row.Used),
			strconv.Itoa(row.Payload),
			strconv.Itoa(row.Requested), line, textCell(row.Name), textCell(row.Label)})
	}
}
