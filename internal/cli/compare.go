package cli

import (
	"bufio"
	"cmp"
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

	"heapscope/internal/cc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

func compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare SOURCE",
		Short: "Run a trace on several heaps and tabulate them",
		Long: `Run a trace on the heap that the flags describe and on each --vs, all at once.
Without --vs, the heaps are the trace's own vs lines, or else the four policies.
A short trace also gets an answer key: where each request went on each heap.`,
		Example: `  heapscope compare plateau
  heapscope compare peak --vs design=explicit --vs design=buddy,size=1M`,
		Args: oneSource,
	}
	source := addSourceFlags(cmd)
	source.addRivalFlag(cmd)
	output := textFormat
	choiceFlag(cmd, &output, "format", "the table", textFormat, jsonFormat, csvFormat)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		source.everyPolicy = true
		j, err := source.load(cmd, args[0], cc.Outline)
		source.close()
		if err != nil {
			return err
		}
		return compare(cmd.OutOrStdout(), j, output)
	}
	return cmd
}

// A contender is one heap's results.
type contender struct {
	Heap string `json:"heap"`
	totals
	MeanFragmentation *float64 `json:"mean_fragmentation,omitempty"`
	Best              []string `json:"best"`
	Answers           []answer `json:"requests,omitempty"` // of a short trace

	partitioned bool
}

// A measure is a column of the table.
type measure struct {
	key, title string
	value      func(contender) *float64 // nil if the heap has none
	isShare    bool
	moreIsGood bool
}

var measures = []measure{
	{"failed", "failed", func(c contender) *float64 { return new(float64(c.Failed)) }, false, false},
	{"footprint", "footprint", func(c contender) *float64 { return new(float64(c.Footprint)) }, false, false},
	{"utilization", "peak util.", func(c contender) *float64 { return &c.Utilization }, true, true},
	{"mean_fragmentation", "mean frag.", func(c contender) *float64 { return c.MeanFragmentation }, true, false},
	{"fragmentation", "end frag.", func(c contender) *float64 { return c.Fragmentation }, true, false},
	{"searched", "searched", func(c contender) *float64 {
		if c.Searched == nil {
			return nil
		}
		return new(float64(*c.Searched))
	}, false, false},
}

// of is a contender's value, if it has one. A run that stopped at a bug can't be compared.
func (m measure) of(c contender) (value float64, known bool) {
	if v := m.value(c); v != nil && c.Bug == nil {
		return *v, true
	}
	return 0, false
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
		fmt.Fprintf(out, "%s: %s on %s\n\n", j.trace.Name, text.Count(j.trace.Len(), "call"),
			cmp.Or(text.Safe(contenders[0].Allocator), string(j.heaps[0].Design)))
		compareText(out, contenders, text.Unit(j.trace.Unit))
		printAnswerKey(out, contenders, text.Unit(j.trace.Unit))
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
	c := contender{Heap: title, Best: []string{}, partitioned: r.partitioned()}
	sum, short := 0.0, isShort(j.trace)
	for o := range r.outcomes() {
		sum += r.Heap.Stats().Fragmentation()
		if short && isRequest(o.Call) {
			c.Answers = append(c.Answers, newAnswer(r.Heap, o))
		}
	}
	c.totals = newTotals(r.Heap)
	if c.Fragmentation != nil {
		c.MeanFragmentation = new(round4(sum / float64(max(1, j.trace.Len()))))
	}
	return c, nil
}

// markBest notes each column's winners. One heap among others that have no value wins nothing.
func markBest(contenders []contender) {
	for _, m := range measures {
		var values []float64
		for _, c := range contenders {
			if value, known := m.of(c); known {
				values = append(values, value)
			}
		}
		if len(values) < min(2, len(contenders)) {
			continue
		}
		best := slices.Min(values)
		if m.moreIsGood {
			best = slices.Max(values)
		}
		for i, c := range contenders {
			if value, known := m.of(c); known && value == best {
				contenders[i].Best = append(contenders[i].Best, m.key)
			}
		}
	}
}

func compareText(w io.Writer, contenders []contender, unit text.Unit) {
	width := len(slices.MaxFunc(contenders, func(a, b contender) int { return len(a.Heap) - len(b.Heap) }).Heap)
	table := tabwriter.NewWriter(w, 0, 0, 1, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%-*s\t", width, "heap")
	for _, m := range measures {
		fmt.Fprintf(table, "%s \t", m.title)
	}
	for _, c := range contenders {
		fmt.Fprintf(table, "\n%-*s\t", width, c.Heap)
		for _, m := range measures {
			number, known := m.of(c)
			value, mark := text.Int(int(number)), " "
			if !known {
				value = "-"
			} else if m.key == "footprint" {
				value = unit.Int(int(number))
			} else if m.isShare {
				value = fmt.Sprintf("%.1f%%", 100*number)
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
	for _, c := range contenders {
		if c.Bug != nil {
			fmt.Fprintf(w, "\n%s stopped at a bug (%s) in call %s: %s\n", c.Heap, c.Bug.Kind,
				text.Int(c.Bug.Op), c.Bug.Message)
		}
	}
}

func compareCSV(w io.Writer, contenders []contender) {
	rows := [][]string{{"heap", "design", "policy"}}
	for _, m := range measures {
		rows[0] = append(rows[0], m.key)
	}
	rows[0] = append(rows[0], "best")
	for _, c := range contenders {
		row := []string{textCell(c.Heap), string(c.Design), string(c.Policy)}
		for _, m := range measures {
			cell := ""
			if value, known := m.of(c); known {
				cell = strconv.FormatFloat(value, 'f', -1, 64)
			}
			row = append(row, cell)
		}
		rows = append(rows, append(row, strings.Join(c.Best, " ")))
	}
	csv.NewWriter(w).WriteAll(rows)
}
