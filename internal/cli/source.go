package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/workloads"
)

// A job is a trace with the heaps to run it on.
type job struct {
	trace *workloads.Trace
	heaps []alloc.Config
}

func oneSource(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one SOURCE, not %d: "+
			"a file, - for standard input, or a workload from heapscope list", cmd.Name(), len(args))
	}
	return nil
}

// load reads a source and prints its warnings. The heaps are those of --vs, or
// else the trace's own.
func (f *sourceFlags) load(cmd *cobra.Command, source string) (job, error) {
	trace, err := f.read(cmd, source)
	if err != nil {
		return job{}, err
	}
	for _, warning := range trace.Warnings {
		cmd.PrintErrln(warning)
	}
	base := []workloads.Settings{trace.Heap, f.settings}
	if _, err := workloads.Lineup(base, trace.Versus); err != nil || len(f.rivals) > 0 {
		trace.Versus = nil // the flags have replaced them, or made them impossible
	}
	rivals := f.rivals
	if len(rivals) == 0 {
		rivals = trace.Versus
	}
	heaps, err := workloads.Lineup(base, rivals)
	if err != nil {
		return job{}, err
	}
	return job{trace.For(heaps[0]), heaps}, nil
}

func (f *sourceFlags) read(cmd *cobra.Command, source string) (*workloads.Trace, error) {
	if source != "-" {
		return f.progress.Open(source, f.params)
	}
	if isTerminal(os.Stdin) {
		cmd.PrintErrln("Reading a trace from the keyboard; end it with ctrl+d.")
	}
	return f.progress.Read("stdin", cmd.InOrStdin())
}

// checkCall refuses a call number past the trace's end.
func (j job) checkCall(call int) error {
	if call > j.trace.Len() {
		return fmt.Errorf("--at %d is past the end: %s has calls 0 to %d", call, j.trace.Name, j.trace.Len())
	}
	return nil
}
