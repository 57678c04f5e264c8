package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// listed is how many faults, holes and leaks the text report names.
const listed = 20

func textReport(w io.Writer, r *tallyingRunner, withBlocks bool) {
	r.finish()
	config, s := r.Heap.Config(), r.Heap.Stats()
	settings := workloads.SettingsOf(config)
	delete(settings, workloads.KeyPolicy)
	fmt.Fprintf(w, "%s on %s, %s fit\n\n", r.Trace.Name, settings, config.Policy)
	printTotals(w, s)

	var holes, leaks []string
	for hole := range r.Heap.Holes(0) {
		if holes = append(holes, fmt.Sprintf("%s at %d", text.Bytes(hole.Size), hole.Addr)); len(holes) == listed {
			break
		}
	}
	for b := range r.Heap.Blocks(0) {
		if b.Used() && len(leaks) < listed {
			leaks = append(leaks, strings.TrimSpace(fmt.Sprintf("%s:%d: %s, %s %s", r.Trace.Name, r.Line(b), r.Name(b), text.Bytes(b.Requested()), r.Trace.Call(b.Call).Label)))
		}
	}
	printList(w, "Free list", text.Count(s.Holes, "hole"), holes, s.Holes, "--blocks")
	printList(w, "Faults", text.Int(r.faults), r.told, r.faults, "--format json")
	printList(w, "Leaks", text.Count(s.Live, "block")+", "+text.Bytes(s.Requested), leaks, s.Live, "--blocks")
	if withBlocks {
		printBlocks(w, r)
	}
}

func printTotals(w io.Writer, s alloc.Stats) {
	for _, row := range [][2]string{
		{"calls", fmt.Sprintf("%s: %s, %s, %s failed", text.Int(s.Calls), text.Count(s.Mallocs, "allocation"), text.Count(s.Frees, "free"), text.Int(s.Failed))},
		{"searched", text.Count(s.Searched, "block")},
		{"peak payload", text.Bytes(s.PeakPayload)},
		{"footprint", fmt.Sprintf("%s, utilization %.1f%%", text.Bytes(s.Footprint), 100*s.Utilization())},
		{"in use", fmt.Sprintf("%s requested, %s allocated", text.Bytes(s.Requested), text.Bytes(s.Allocated))},
		{"free", fmt.Sprintf("%s, largest fit %s", text.Bytes(s.FreeBytes), text.Bytes(s.LargestFree))},
		{"fragmentation", fmt.Sprintf("%.1f%%", 100*s.Fragmentation())},
	} {
		fmt.Fprintf(w, "  %-14s %s\n", row[0], row[1])
	}
}

func printList(w io.Writer, title, count string, lines []string, total int, showsAll string) {
	if total == 0 {
		count = "none"
	}
	fmt.Fprintf(w, "\n%s: %s\n", title, count)
	for _, line := range lines {
		fmt.Fprintf(w, "  %s\n", line)
	}
	if total > len(lines) {
		fmt.Fprintf(w, "  and %s more, which %s lists\n", text.Int(total-len(lines)), showsAll)
	}
}

func printBlocks(w io.Writer, r *tallyingRunner) {
	fmt.Fprintln(w, "\nBlocks:")
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "addr\tsize\tstate\tpayload\trequested\tline\t  name")
	for b := range r.Heap.Blocks(0) {
		if row := newBlockRow(r, b); b.Used() {
			fmt.Fprintf(table, "%d\t%d\tused\t%d\t%d\t%d\t  %s\n", row.Addr, row.Size, row.Payload, row.Requested, row.Line, strings.TrimSpace(row.Name+" "+row.Label))
		} else {
			fmt.Fprintf(table, "%d\t%d\tfree\t\t\t\t\n", row.Addr, row.Size)
		}
	}
	table.Flush()
}
