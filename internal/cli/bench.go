package cli

import (
	"fmt"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"heapscope/internal/cc/allocator"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench [SOURCE...]",
		Short: "Time the engine",
		Long: `Time the engine on each source, by default the workloads a to f. Reading the
trace and drawing are not timed.`,
		Example: `  heapscope bench
  heapscope bench plateau --design segregated --runs 10`,
	}
	source := addSourceFlags(cmd)
	runs := 100
	numberFlag(cmd, &runs, "runs", "how often to run each source", 1, 1_000_000)
	cmd.RunE = func(cmd *cobra.Command, sources []string) error {
		if len(sources) == 0 {
			sources = []string{"a", "b", "c", "d", "e", "f"}
		}
		defer source.close()
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintln(table, "workload\theap\tcalls\tmean µs\t± µs\tmin µs\tns/call\tsearched\t")
		for _, name := range sources {
			j, err := source.load(cmd, name, allocator.BlocksOnly)
			if err != nil {
				return err
			}
			r, err := replay.NewRunner(replay.UpToBug(j.trace, j.heaps[0]), j.heaps[0])
			if err != nil {
				return err
			}
			t := timeRuns(r, runs)
			heap, searched := workloads.SettingsOf(j.heaps[0]).String(), text.Int(r.Heap.Counts().Searched)
			if source.hasOwn() {
				heap, searched = workloads.Titles(j.heaps)[0], ""
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%.1f\t%.1f\t%.1f\t%.0f\t%s\t\n", j.trace.Name,
				heap, text.Int(r.Trace.Len()),
				t.mean, t.deviation, t.least, 1000*t.mean/float64(max(1, r.Trace.Len())), searched)
		}
		fmt.Fprintf(table, "\nThe mean and standard deviation of %s. This is the simulator's time,\n"+
			"not a real allocator's: the modelled allocator's cost is \"searched\".\n", text.Count(runs, "run"))
		return table.Flush()
	}
	return cmd
}

// A timing summarises several runs, in microseconds.
type timing struct{ mean, deviation, least float64 }

func timeRuns(r *replay.Runner, runs int) timing {
	t, squares := timing{least: math.Inf(1)}, 0.0
	for range runs {
		r.Reset()
		start := time.Now()
		r.Finish()
		took := float64(time.Since(start)) / float64(time.Microsecond)
		t.mean = t.mean + took/float64(runs)
		squares = squares + took*took/float64(runs)
		t.least = min(t.least, took)
	}
	t.deviation = math.Sqrt(max(0, squares-t.mean*t.mean))
	return t
}
