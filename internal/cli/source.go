package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/internal/atomicfile"
	"heapscope/internal/cc"
	"heapscope/workloads"
	"heapscope/workloads/formats"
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

// load reads a source and prints its warnings, and runs any allocators on it. The heaps
// are those of the flags, or else the trace's own. Close the flags when done.
func (f *sourceFlags) load(cmd *cobra.Command, source string, depth cc.Depth) (job, error) {
	if err := f.check(); err != nil {
		return job{}, err
	}
	trace, err := f.read(cmd, source)
	if err != nil {
		return job{}, err
	}
	return f.prepare(cmd, trace, depth)
}

// check refuses flags that would have no effect.
func (f *sourceFlags) check() error {
	return f.checkSettings(f.settings, len(f.rivals) > 0 || f.everyPolicy && len(f.others) == 0)
}

// prepare is load, for a trace that has been read.
func (f *sourceFlags) prepare(cmd *cobra.Command, trace *workloads.Trace, depth cc.Depth) (job, error) {
	heaps, err := f.builtInHeaps(trace)
	if err == nil {
		heaps, err = trace.Bind(heaps)
	}
	for _, warning := range trace.WarningsOn(heaps...) {
		cmd.PrintErrln(warning)
	}
	if err != nil {
		return job{}, err
	}
	if i := slices.IndexFunc(heaps, func(c alloc.Config) bool { return c.Record != nil }); i >= 0 {
		for _, warning := range heaps[i].Record.Warnings {
			cmd.PrintErrln(warning)
		}
	}
	if err := f.build(cmd, f.settings); err != nil {
		return job{}, err
	}
	if len(f.built) == 0 {
		trace = trace.For(heaps[0])
	}
	for i, a := range f.built {
		recorded, err := record(cmd, a, trace, depth)
		if err != nil {
			return job{}, err
		}
		for _, warning := range recorded.Warnings {
			cmd.PrintErrln(warning)
		}
		if i == 0 && f.hasOwn() {
			heaps = slices.Insert(heaps, 0, recorded.Config())
		} else {
			heaps = append(heaps, recorded.Config())
		}
	}
	return job{trace, heaps}, nil
}

// builtInHeaps lists the heaps that are not allocators. An --allocator takes the place of
// the one that the rivals are changes to.
func (f *sourceFlags) builtInHeaps(trace *workloads.Trace) ([]alloc.Config, error) {
	base := []workloads.Settings{trace.Heap, f.builtInSettings()}
	if _, err := workloads.Lineup(base, trace.Versus); err != nil || f.versus() || f.hasOwn() {
		trace.Versus = nil // the flags have replaced them, or made them impossible
	}
	rivals := slices.Concat(f.rivals, trace.Versus)
	alone := len(rivals) == 0 && len(f.others) == 0
	if alone && f.everyPolicy {
		first, err := workloads.Resolve(base...)
		if err != nil {
			return nil, err
		}
		if first.Design == alloc.Recorded {
			return workloads.Lineup(base, workloads.EveryPolicy())
		}
		return workloads.Rivals([]workloads.Settings{workloads.SettingsOf(first)}, workloads.EveryPolicy())
	}
	if f.hasOwn() {
		return workloads.Rivals(base, rivals)
	}
	return workloads.Lineup(base, rivals)
}

// versus reports whether there is a --vs.
func (f *sourceFlags) versus() bool { return len(f.rivals)+len(f.others) > 0 }

// builtInSettings leaves out a size that is meant only for an allocator.
func (f *sourceFlags) builtInSettings() workloads.Settings {
	if f.hasOwn() && len(f.rivals) == 0 && !f.everyPolicy {
		return nil
	}
	return f.settings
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

// checkOutput refuses a file to write that is the source.
func (j job) checkOutput(path string) error {
	if atomicfile.Same(path, j.trace.Name) {
		return errors.New("the output would replace the source: choose another name")
	}
	return nil
}

// writeNative writes the trace so that it replays alike on each of the heaps.
func (j job) writeNative(w io.Writer) error {
	failed := make([]bool, j.trace.Len()+1)
	for _, heap := range j.heaps {
		r, err := newRunner(j.trace, heap)
		if err != nil {
			return err
		}
		for o := range r.outcomes() {
			failed[o.Number] = failed[o.Number] || o.Fault != nil && o.Fault.Bug == nil
		}
	}
	return formats.Write(w, j.trace, j.heaps, func(call int) bool { return failed[call] })
}
