package cli

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"heapscope/internal/text"
	"heapscope/workloads"
)

func compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare SOURCE",
		Short: "Run a trace on several heaps and tabulate them",
		Long: `Run a trace on the heap that the flags describe and on each --vs, all at once.
Without --vs, the heaps are the trace's own vs lines, or else the four policies.`,
		Example: `  heapscope compare plateau
  heapscope compare peak --vs design=explicit --vs design=buddy,size=1M`,
		Args: oneSource,
	}
	source := addSourceFlags(cmd)
	source.addRivalFlag(cmd)
	output := textFormat
	choiceFlag(cmd, &output, "format", "the table", textFormat, jsonFormat, csvFormat)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j, err := source.load(cmd, args[0])
		if err != nil {
			return err
		}
		if base := j.heaps[0]; len(j.heaps) == 1 {
			j.heaps = nil
			for _, policy := range workloads.EveryPolicy() {
				heap, _ := workloads.Resolve(workloads.SettingsOf(base), policy)
				j.heaps = append(j.heaps, heap)
			}
		}
		return compare(cmd.OutOrStdout(), j, output)
	}
	return cmd
}

// A contender is one heap's results.
type contender struct {
	Heap string `json:"heap"`
	totals
	MeanFragmentation float64  `json:"mean_fragmentation"`
	Best              []string `json:"best"`
}

// A measure is a column of the table.
type measure struct {
	key, title string
	value      func(contender) float64
	isShare    bool
	moreIsGood bool
}

var measures = []measure{
	{"failed", "failed", func(c contender) float64 { return float64(c.Failed) }, false, false},
	{"footprint", "footprint", func(c contender) float64 { return float64(c.Footprint) }, false, false},
	{"utilization", "peak util.", func(c contender) float64 { return c.Utilization }, true, true},
	{"mean_fragmentation", "mean frag.", func(c contender) float64 { return c.MeanFragmentation }, true, false},
	{"fragmentation", "end frag.", func(c contender) float64 { return c.Fragmentation }, true, false},
	{"searched", "searched", func(c contender) float64 { return float64(c.Searched) }, false, false},
}

func compare(w io.Writer, j job, output format) error {
	contenders, errs := make([]contender, len(j.heaps)), make([]error, len(j.heaps))
	var group sync.WaitGroup
	for i, title := range workloads.Titles(j.heaps) {
		group.Go(func() { contenders[i], errs[i] = contend(j, i, title) })
	}
	group.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	markBest(contenders)
	out := bufio.NewWriter(w)
	switch output {
	case jsonFormat:
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		encoder.Encode(struct {
			Version int         `json:"version"`
			Source  string      `json:"source"`
			Heaps   []contender `json:"heaps"`
		}{jsonVersion, j.trace.Name, contenders})
	case csvFormat:
		compareCSV(out, contenders)
	default:
		fmt.Fprintf(out, "%s: %s on %s\n\n", j.trace.Name, text.Count(j.trace.Len(), "call"), j.heaps[0].Design)
		compareText(out, contenders)
	}
	return out.Flush()
}

// contend averages fragmentation over the run, because a program that frees
// everything ends with none.
func contend(j job, heap int, title string) (contender, error) {
	r, err := newRunner(j.trace, j.heaps[heap])
	if err != nil {
		return contender{}, err
	}
	sum := 0.0
	for range r.outcomes() {
		sum += r.Heap.Stats().Fragmentation()
	}
	return contender{title, newTotals(r.Heap), round4(sum / float64(max(1, j.trace.Len()))), []string{}}, nil
}

// markBest notes each column's winners.
func markBest(contenders []contender) {
	for _, m := range measures {
		var values []float64
		for _, c := range contenders {
			values = append(values, m.value(c))
		}
		best := slices.Min(values)
		if m.moreIsGood {
			best = slices.Max(values)
		}
		for i := range contenders {
			if values[i] == best {
				contenders[i].Best = append(contenders[i].Best, m.key)
			}
		}
	}
}

func compareText(w io.Writer, contenders []contender) {
	width := len(slices.MaxFunc(contenders, func(a, b contender) int { return len(a.Heap) - len(b.Heap) }).Heap)
	table := tabwriter.NewWriter(w, 0, 0, 1, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%-*s\t", width, "heap")
	for _, m := range measures {
		fmt.Fprintf(table, "%s \t", m.title)
	}
	for _, c := range contenders {
		fmt.Fprintf(table, "\n%-*s\t", width, c.Heap)
		for _, m := range measures {
			value, mark := text.Int(int(m.value(c))), " "
			if m.isShare {
				value = fmt.Sprintf("%.1f%%", 100*m.value(c))
			}
			if slices.Contains(c.Best, m.key) {
				mark = "*"
			}
			fmt.Fprintf(table, " %s%s\t", value, mark)
		}
	}
	fmt.Fprintln(table)
	table.Flush()
	fmt.Fprintln(w, "\n* best in its column; frag. is external fragmentation")
}

func compareCSV(w io.Writer, contenders []contender) {
	rows := [][]string{{"heap", "design", "policy"}}
	for _, m := range measures {
		rows[0] = append(rows[0], m.key)
	}
	rows[0] = append(rows[0], "best")
	for _, c := range contenders {
		row := []string{c.Heap, string(c.Design), string(c.Policy)}
		for _, m := range measures {
			row = append(row, strconv.FormatFloat(m.value(c), 'f', -1, 64))
		}
		rows = append(rows, append(row, strings.Join(c.Best, " ")))
	}
	csv.NewWriter(w).WriteAll(rows)
}
