package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"iter"
	"math"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// The keys in this file are a contract with scripts: add, but never rename.

const jsonVersion = 1

type totals struct {
	Design        alloc.Design `json:"design"`
	Policy        alloc.Policy `json:"policy"`
	Settings      string       `json:"settings"`
	Ops           int          `json:"ops"`
	Mallocs       int          `json:"mallocs"`
	Frees         int          `json:"frees"`
	Failed        int          `json:"failed"`
	PeakPayload   int          `json:"peak_payload"`
	Footprint     int          `json:"footprint"`
	Utilization   float64      `json:"utilization"`
	LargestFree   int          `json:"largest_free"`
	Fragmentation float64      `json:"fragmentation"`
	Searched      int          `json:"searched"`
	Leaks         leaks        `json:"leaks"`
}

type leaks struct {
	Blocks int `json:"blocks"`
	Bytes  int `json:"bytes"`
}

type holeRow struct {
	Addr int `json:"addr"`
	Size int `json:"size"`
}

type faultRow struct {
	Op      int             `json:"op"`
	Line    int             `json:"line"`
	Kind    alloc.FaultKind `json:"kind"`
	Message string          `json:"message"`
}

type blockRow struct {
	Addr      int    `json:"addr"`
	Size      int    `json:"size"`
	Used      bool   `json:"used"`
	Payload   int    `json:"payload"`
	Requested int    `json:"requested"`
	Line      int    `json:"line,omitempty"`
	Name      string `json:"name,omitempty"`
	Label     string `json:"label,omitempty"`
}

// A callRow's size and address are null where the call has none.
type callRow struct {
	Op       int       `json:"op"`
	Line     int       `json:"line"`
	Call     string    `json:"call"`
	Size     *uint64   `json:"size"`
	Addr     *int      `json:"addr"`
	Searched int       `json:"searched"`
	Fault    *faultRow `json:"fault"`
}

func newTotals(h *alloc.Heap) totals {
	c, s := h.Config(), h.Stats()
	return totals{
		c.Design, c.Policy, workloads.SettingsOf(c).String(), s.Calls, s.Mallocs, s.Frees, s.Failed,
		s.PeakPayload, s.Footprint,
		round4(s.Utilization()), s.LargestFree, round4(s.Fragmentation()), s.Searched, leaks{s.Live, s.Requested},
	}
}

func round4(x float64) float64 { return math.Round(x*1e4) / 1e4 }

func newFaultRow(r *tallyingRunner, o *replay.Outcome) *faultRow {
	if o.Fault == nil {
		return nil
	}
	return &faultRow{o.Number, o.Line, o.Fault.Kind, r.Explain(*o)}
}

func newBlockRow(r *tallyingRunner, b alloc.Block) blockRow {
	row := blockRow{Addr: b.Addr, Size: b.Size, Used: b.Used(), Payload: r.Heap.Payload(b), Requested: b.Requested()}
	if b.Used() {
		row.Line, row.Name, row.Label = r.Line(b), r.Name(b), r.Trace.Call(b.Call).Label
	}
	return row
}

func newCallRow(r *tallyingRunner, o *replay.Outcome) callRow {
	row := callRow{Op: o.Number, Line: o.Line, Call: o.Func.String(), Searched: o.Searched, Fault: newFaultRow(r, o)}
	p := o.Argument
	if o.Func.Allocates() {
		p = o.Result
	}
	if !p.IsNull() && o.Fault == nil {
		row.Addr = new(p.Addr())
	}
	if o.Func != workloads.Free {
		row.Size = new(o.Bytes())
	} else if o.Freed > 0 {
		row.Size = new(r.Trace.Call(o.Freed).Bytes())
	}
	return row
}

func jsonlReport(w *bufio.Writer, r *tallyingRunner) {
	out := json.NewEncoder(w)
	for o := range r.outcomes() {
		if out.Encode(newCallRow(r, o)) != nil {
			return
		}
	}
}

// jsonReport writes its lists as it goes, since they can have a million rows.
func jsonReport(w *bufio.Writer, r *tallyingRunner, withBlocks bool) {
	r.finish()
	head, _ := json.MarshalIndent(struct {
		Version int    `json:"version"`
		Source  string `json:"source"`
		totals
		Warnings []string `json:"warnings"`
	}{jsonVersion, r.Trace.Name, newTotals(r.Heap), append([]string{}, r.Trace.Warnings...)}, "", "  ")
	w.Write(head[:len(head)-len("\n}")])

	writeList(w, "free_list", r.Heap.Holes(0), func(b alloc.Block) (holeRow, bool) {
		return holeRow{b.Addr, b.Size}, true
	})
	if withBlocks {
		writeList(w, "blocks", r.Heap.Blocks(0), func(b alloc.Block) (blockRow, bool) {
			return newBlockRow(r, b), true
		})
	}
	// Running again to tell the faults costs less than keeping their messages.
	if r.faults > 0 {
		r.faults = 0
		r.Reset()
	}
	writeList(w, "faults", r.outcomes(), func(o *replay.Outcome) (*faultRow, bool) {
		return newFaultRow(r, o), o.Fault != nil
	})
	w.WriteString("\n}\n")
}

func writeList[Item, Row any](w *bufio.Writer, key string, items iter.Seq[Item], toRow func(Item) (Row, bool)) {
	fmt.Fprintf(w, ",\n  %q: [", key)
	separator, closer := "\n    ", "]"
	for item := range items {
		if row, ok := toRow(item); ok {
			encoded, _ := json.Marshal(row)
			w.WriteString(separator)
			w.Write(encoded)
			separator, closer = ",\n    ", "\n  ]"
		}
	}
	w.WriteString(closer)
}
