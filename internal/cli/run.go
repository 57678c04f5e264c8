package cli

import (
	"bufio"
	"io"

	"github.com/spf13/cobra"

	"heapscope/internal/cc"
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
	cmd.Flags().BoolVar(&options.strict, "strict", false, "exit with status 1 after a bug, a fault or a leak")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ahead := newHeadStart(source.settings)
		printsAtEnd := options.format == textFormat || options.format == jsonFormat
		if printsAtEnd && !source.hasOwn() {
			source.progress = ahead.offer
		}
		j, err := source.load(cmd, args[0], cc.Outline)
		source.close()
		if err != nil {
			return err
		}
		r, err := ahead.runnerFor(j)
		if err != nil {
			return err
		}
		return run(cmd.OutOrStdout(), r, options)
	}
	return cmd
}

func run(w io.Writer, r *tallyingRunner, options runOptions) error {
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
	if options.strict && (r.bug() != nil || r.faults > 0 || r.Heap.Stats().Live > 0) {
		return errStrict
	}
	return nil
}
