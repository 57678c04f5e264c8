package shrink

import (
	"context"
	"strings"
	"testing"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

func faults(kind alloc.FaultKind, heap alloc.Config) Test {
	return func(_ context.Context, trace *workloads.Trace) int {
		for r, _ := replay.NewRunner(trace, heap); r.More(); {
			if o := r.StepToFault(); o.Fault != nil && o.Fault.Kind == kind {
				return o.Number
			}
		}
		return 0
	}
}

func shrunk(t *testing.T, ctx context.Context, trace *workloads.Trace, test Test) *workloads.Trace {
	t.Helper()
	small := Shrink(ctx, trace, test(ctx, trace), test)
	if test(ctx, small) != small.Len() {
		t.Fatalf("its last call, %d, is not the first to go wrong", small.Len())
	}
	return small
}

// Two holes with a block between them take two mallocs and a free, and then one must fail.
func TestFragmentationTakesFourCalls(t *testing.T) {
	trace, _ := formats.Open("checkerboard", workloads.DefaultParams())
	heap, _ := workloads.Resolve(trace.Heap)
	if small := shrunk(t, t.Context(), trace, faults(alloc.Fragmented, heap)); small.Len() > 6 {
		t.Errorf("%d calls are left of %d", small.Len(), trace.Len())
	}
}

func TestReallocsAndWritesFallAway(t *testing.T) {
	filler := strings.Repeat("x = calloc(3, 9); memset(x, 1, 27); a = realloc(a, 70); free(x)\n", 200)
	trace, _ := formats.Read("t",
		strings.NewReader("a = malloc(500)\n"+filler+"free(a); y = malloc(1); free(a); free(y)"))
	small := shrunk(t, t.Context(), trace, faults(alloc.DoubleFree, alloc.CSAPP.Config()))
	var got []string
	for n := 1; n <= small.Len(); n++ {
		got = append(got, small.Statement(n))
	}
	if strings.Join(got, "; ") != "a = malloc(8); free(a); free(a)" {
		t.Error(got)
	}
}

// This goes wrong only once a block is past an address, so no call can simply be dropped.
func TestUntouchedBlocksAreMerged(t *testing.T) {
	trace, _ := formats.Read("t", strings.NewReader(strings.Repeat("malloc(24)\n", 500)))
	far := func(_ context.Context, trace *workloads.Trace) int {
		for r, _ := replay.NewRunner(trace, alloc.CSAPP.Config()); r.More(); {
			if o := r.Step(); o.Result.Addr() > 15_000 {
				return o.Number
			}
		}
		return 0
	}
	if small := shrunk(t, t.Context(), trace, far); small.Len() != 2 {
		t.Errorf("%d calls are left", small.Len())
	}
}

func TestStopsWithTheBestSoFar(t *testing.T) {
	trace, _ := formats.Read("t", strings.NewReader("a = malloc(1); b = malloc(1); free(a); free(a); free(b)"))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if small := shrunk(t, ctx, trace, faults(alloc.DoubleFree, alloc.Magic.Config())); small.Len() != 4 {
		t.Errorf("%d calls are left", small.Len())
	}
}

// Two things go wrong here: a trace of exactly 50 calls, which can't lose any, and any trace that frees
// a block. The original has no free, so only a fresh random trace can lead to a short one.
func TestRandomRestartsGetPastATraceThatCannotBeCut(t *testing.T) {
	trace, _ := formats.Read("t", strings.NewReader(strings.Repeat("malloc(24)\n", 50)))
	test := func(_ context.Context, trace *workloads.Trace) int {
		for call := 1; call <= trace.Len(); call++ {
			if trace.Call(call).Func == workloads.Free || call == 50 {
				return call
			}
		}
		return 0
	}
	if small := shrunk(t, t.Context(), trace, test); small.Len() != 2 {
		t.Errorf("%d calls are left", small.Len())
	}
}
