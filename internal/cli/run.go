package cli

import (
	"bufio"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"heapscope/workloads/replay"
)

type format string

const (
	textFormat  format = "text"
	jsonFormat  format = "json"
	jsonlFormat format = "jsonl"
	csvFormat   format = "csv"
)

type runOptions struct {
	format         format
	blocks, strict bool
}

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run SOURCE",
		Short: "Run a trace and report on it",
		Long: `Run a trace to its end and report the totals, the free list, the faults and the
leaks. The formats jsonl and csv give one row for each call instead.`,
		Example: `  heapscope run checkerboard
  heapscope run leaks --blocks --strict
  heapscope run d --design csapp --policy best --format json`,
		Args: oneSource,
	}
	source := addSourceFlags(cmd)
	options := runOptions{format: textFormat}
	choiceFlag(cmd, &options.format, "format", "the report", textFormat, jsonFormat, jsonlFormat, csvFormat)
	cmd.Flags().BoolVar(&options.blocks, "blocks", false, "add the final block table; with csv, print only that")
	cmd.Flags().BoolVar(&options.strict, "strict", false, "exit with status 1 after a fault or a leak")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j, err := source.load(cmd, args[0])
		if err != nil {
			return err
		}
		return run(cmd.OutOrStdout(), j, options)
	}
	return cmd
}

// A tallyingRunner counts faults as it goes.
type tallyingRunner struct {
	*replay.Runner
	faults int
}

func newRunner(j job, heap int) (*tallyingRunner, error) {
	r, err := replay.NewRunner(j.trace, j.heaps[heap])
	return &tallyingRunner{Runner: r}, err
}

// outcomes makes the remaining calls.
func (r *tallyingRunner) outcomes() iter.Seq[*replay.Outcome] {
	return func(yield func(*replay.Outcome) bool) {
		var o replay.Outcome
		for r.More() {
			if o = r.Step(); o.Fault != nil {
				r.faults++
			}
			if !yield(&o) {
				return
			}
		}
	}
}

func (r *tallyingRunner) finish() {
	for range r.outcomes() {
	}
}

func run(w io.Writer, j job, options runOptions) error {
	r, err := newRunner(j, 0)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10) // it keeps the first write error for Flush
	switch {
	case options.format == textFormat:
		textReport(out, r, options.blocks)
	case options.format == jsonFormat:
		jsonReport(out, r, options.blocks)
	case options.format == jsonlFormat:
		jsonlReport(out, r)
	case options.blocks:
		csvBlocks(out, r)
	default:
		csvCalls(out, r)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if options.strict && (r.faults > 0 || r.Heap.Stats().Live > 0) {
		return errStrict
	}
	return nil
}
