package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/internal/cc"
	"heapscope/internal/suite"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/formats"
)

// A checker runs traces on an allocator.
type checker struct {
	allocatorFlags
	cmd      *cobra.Command
	sources  []string
	settings workloads.Settings
	format   format
}

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE.c...",
		Short: "Find the bug in your own allocator",
		Long: `Compile an allocator and run a suite of traces on it, the short ones first. For
the first bug, say where it is and shrink the trace to a few calls.

This runs the code with your rights. It is no sandbox.`,
		Example: `  heapscope check mm.c
  heapscope check mm.c --trace traces/
  heapscope check heap.c --entry init=init_heap,malloc=balloc,free=bfree`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("check takes your allocator: its C files, or their folder")
			}
			return nil
		},
	}
	c := &checker{cmd: cmd, format: textFormat}
	cmd.Flags().StringArrayVar(&c.sources, "trace", nil, "run this `SOURCE`, or a folder of them, instead; repeatable")
	choiceFlag(cmd, &c.format, "format", "the report", textFormat, jsonFormat)
	c.addBuildFlags(cmd)
	addFlag(cmd, "size", "the most memory that it may take, as in 64M",
		flagValue{"BYTES", "", func(s string) (err error) {
			c.settings, err = c.settings.With(workloads.KeySize, s)
			return err
		}})
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		c.own.Paths = args
		defer c.close()
		return c.check()
	}
	return cmd
}

func (c *checker) check() error {
	traces, err := c.readTraces()
	if err != nil {
		return err
	}
	if err := c.build(c.cmd, c.settings); err != nil {
		return err
	}
	if len(c.sources) == 0 {
		traces, err = c.suite()
		if err != nil {
			return err
		}
	}
	report := newCheckReport(c, traces)
	var first *tallyingRunner
	for _, trace := range traces {
		r, err := c.run(trace)
		if err != nil {
			return err
		}
		report.add(r)
		if bug := r.bug(); bug != nil && first == nil {
			first = r
		}
		if bug := r.bug(); bug != nil && (bug.Kind == alloc.Hang || bug.Call == 0) {
			break // the rest would be slow, or the same
		}
	}
	if first == nil && len(c.sources) == 0 && c.settings == nil && c.built[0].TakesSize() {
		r, err := c.fillSmallHeap()
		if err != nil {
			return err
		}
		report.add(r)
		if r.bug() != nil {
			first = r
		}
	}
	if first == nil {
		return report.passed()
	}
	report.failed(first)
	s := suspect{allocator: c.built[0], heap: first.Heap.Config()}
	small, err := s.shrink(c.cmd.Context(), first.Trace)
	if err != nil { // the trace is empty, and the bug is in the start-up
		small = job{first.Trace, []alloc.Config{s.heap}}
	}
	return errors.Join(report.shrunk(small), errStrict)
}

func (c *checker) run(trace *workloads.Trace) (*tallyingRunner, error) {
	recorded, err := record(c.cmd, c.built[0], trace, cc.Outline)
	if err != nil {
		return nil, err
	}
	r, err := newRunner(trace, recorded.Config())
	if err == nil {
		r.finish()
	}
	return r, err
}

// fillSmallHeap gives an allocator so little memory that it runs out, since an empty free
// list is a case of its own.
func (c *checker) fillSmallHeap() (*tallyingRunner, error) {
	const small = 64 << 10
	c.built[0].Resize(small)
	c.settings = workloads.Settings{workloads.KeySize: strconv.Itoa(small)}
	return c.run(suite.Full("full-64K", small))
}

// suite sizes the built-in traces to the heap. A bug met on the way ends the sizing
// there, and its trace joins the suite.
func (c *checker) suite() ([]*workloads.Trace, error) {
	a, sizing := c.built[0], suite.Sizing()
	recorded, err := a.Run(c.cmd.Context(), sizing, cc.Look, nil)
	if err != nil {
		return nil, err
	}
	heap := suite.Heap{Room: a.Room(), Largest: 64, Fixed: a.Room() > 0}
	for call := 1; call <= sizing.Len(); call++ {
		if _, served := recorded.Placement(call); served {
			heap.Largest = int(sizing.Call(call).Size)
		}
	}
	const least = 4096
	if heap.Fixed {
		return suite.Traces(heap), nil
	}
	heap.Room = max(least, 2*heap.Largest)
	if recorded.Bug() == nil {
		return suite.Traces(heap), nil
	}
	return append(suite.Traces(heap), sizing), nil
}

// readTraces reads the --trace sources, and sorts them by length. In a folder, a file that
// is no trace is passed over, unless its name says that it should be one.
func (c *checker) readTraces() (traces []*workloads.Trace, err error) {
	for _, source := range c.sources {
		entries, notFolder := os.ReadDir(source)
		if notFolder != nil {
			trace, err := (&sourceFlags{params: workloads.DefaultParams()}).read(c.cmd, source)
			if err != nil {
				return nil, err
			}
			traces = append(traces, trace)
			continue
		}
		before := len(traces)
		for _, entry := range entries {
			path := filepath.Join(source, entry.Name())
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || entry.Name()[0] == '.' {
				continue
			}
			ending := strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz")))
			switch trace, err := formats.Open(strings.TrimSuffix(source, "/")+"/"+entry.Name(), workloads.Params{}); {
			case err == nil:
				traces = append(traces, trace)
			case ending == ".rep" || ending == ".trace":
				return nil, err
			default:
				c.cmd.PrintErrln(text.Safe(path), "doesn't read as a trace, and is passed over")
			}
		}
		if len(traces) == before {
			return nil, fmt.Errorf("%s has no traces", source)
		}
	}
	slices.SortStableFunc(traces, func(a, b *workloads.Trace) int { return a.Len() - b.Len() })
	return traces, nil
}
