package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/internal/atomicfile"
	"heapscope/internal/cc"
	"heapscope/internal/shrink"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// shrinkTime is how long shrinking goes on. A hang leaves time to be timed in full.
const (
	shrinkTime     = 8500 * time.Millisecond
	shrinkHangTime = 5 * time.Second
)

func shrinkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "shrink SOURCE -o FILE.trace",
		Short: "Cut a trace down to a few calls that still go wrong",
		Long: `Find a few calls that go wrong in the same way as a trace: with an --allocator's
bug, or else with its first fault. It stops with the best so far after 10 seconds.`,
		Example: `  heapscope shrink checkerboard -o small.trace
  heapscope shrink random.rep --allocator mm.c -o bug.trace`,
		Args: oneSource,
	}
	var path, kind string
	cmd.Flags().StringVarP(&path, "output", "o", "", "the trace `FILE` to write")
	cmd.Flags().StringVar(&kind, "fault", "", "keep the first fault of this `KIND`, such as fragmented")
	source := addSourceFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !strings.HasSuffix(strings.ToLower(path), ".trace") {
			return errors.New("shrink needs -o FILE, ending in .trace")
		}
		defer source.close()
		j, err := source.load(cmd, args[0], cc.Outline)
		if err != nil {
			return err
		}
		if j.heaps[0].Record.Inferred() {
			return errors.New("shrink tries other calls, and the recorded heap knows only those that were made: " +
				"choose a design")
		}
		if err := j.checkOutput(path); err != nil {
			return err
		}
		s := suspect{heap: j.heaps[0], kind: alloc.FaultKind(kind)}
		if source.hasOwn() {
			s.allocator = source.built[0]
		}
		small, err := s.shrink(cmd.Context(), j.trace)
		if err != nil {
			return err
		}
		defer cleanUpOnSignal()()
		if err := atomicfile.Write(path, small.writeNative); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s, from %s to %s, in %s:\n\n", s.kind, text.Count(j.trace.Len(), "call"),
			text.Int(small.trace.Len()), text.Safe(path))
		small.printCalls(cmd.OutOrStdout())
		return nil
	}
	return cmd
}

// A suspect is a heap on which a trace goes wrong.
type suspect struct {
	allocator *cc.Allocator // if it is one
	heap      alloc.Config
	kind      alloc.FaultKind // of what goes wrong; by default the bug's, or else the first fault's
}

// shrink returns a short trace, with the heap that it goes wrong on.
func (s *suspect) shrink(ctx context.Context, trace *workloads.Trace) (job, error) {
	whole := s.heap
	if bug := whole.Record.Bug(); bug != nil && s.kind == "" {
		s.kind = bug.Kind
	}
	call := s.firstFault(ctx, trace, whole)
	if call == 0 {
		return job{}, fmt.Errorf("there is nothing to shrink: %s has no %s on this heap", trace.Name,
			strings.TrimSpace(string(s.kind)+" fault"))
	}
	limit := shrinkTime
	if s.kind == alloc.Hang {
		limit = shrinkHangTime
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	defer showProgress("")
	shortest, depth := call, cc.Glance
	if at, _ := s.try(limited, trace.Branch(call), depth); at != call {
		depth = cc.Look // its calls are too slow for a glance
	}
	small := shrink.Shrink(limited, trace, call, func(ctx context.Context, t *workloads.Trace) int {
		at, _ := s.try(ctx, t, depth)
		if at > 0 {
			shortest = min(shortest, at)
			showProgress("shrinking: " + text.Count(shortest, "call"))
		}
		return at
	})
	// A glance may take a slow call for a hang, and an allocator may not always do the same.
	if at, heap := s.try(ctx, small, cc.Full); at > 0 {
		return job{small.Branch(at), []alloc.Config{heap}}, nil
	}
	return job{trace.Branch(call), []alloc.Config{whole}}, nil
}

// try returns the call that goes wrong, or 0, and the heap that it was run on.
func (s *suspect) try(ctx context.Context, t *workloads.Trace, depth cc.Depth) (int, alloc.Config) {
	heap := s.heap
	if s.allocator != nil {
		record, err := s.allocator.Run(ctx, t, depth, nil)
		if err != nil {
			return 0, heap
		}
		heap = record.Config()
	}
	return s.firstFault(ctx, t, heap), heap
}

func (s *suspect) firstFault(ctx context.Context, t *workloads.Trace, heap alloc.Config) int {
	if bug := heap.Record.Bug(); bug != nil && bug.Kind == s.kind {
		return min(bug.Calls(), t.Len())
	}
	r, err := replay.NewRunner(replay.UpToBug(t, heap), heap)
	for err == nil && r.More() && ctx.Err() == nil {
		if o := r.StepToFault(); o.Fault != nil && (s.kind == "" || o.Fault.Kind == s.kind) {
			s.kind = o.Fault.Kind
			return o.Number
		}
	}
	return 0
}

// statements are a trace's lines, without the heap line that an allocator has no use for.
func (j job) statements() (lines []string) {
	var native strings.Builder
	_ = j.writeNative(&native)
	return strings.Split(strings.TrimSuffix(native.String(), "\n"), "\n")[1:]
}

func (j job) printCalls(w io.Writer) {
	const most = 40
	lines := j.statements()
	if len(lines) > most {
		fmt.Fprintf(w, "  … %s, and then\n", text.Count(len(lines)-most, "line"))
	}
	for _, line := range lines[max(0, len(lines)-most):] {
		fmt.Fprintln(w, " ", text.Safe(line))
	}
}
