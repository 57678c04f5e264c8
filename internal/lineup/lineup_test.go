package lineup

import (
	"slices"
	"testing"

	"heapscope/alloc"
	"heapscope/workloads"
)

func TestTheOwnAllocatorReplacesTheBaseAndOthersGoLast(t *testing.T) {
	records := []*alloc.Record{alloc.NewRecord("mm.c"), alloc.NewRecord("old.c")}
	for ownFirst, want := range map[bool][]string{
		true:  {"mm.c", "csapp, best fit", "old.c"},
		false: {"csapp, first fit", "csapp, best fit", "mm.c", "old.c"},
	} {
		plan := Plan{
			Base:   []workloads.Settings{{workloads.KeyDesign: "csapp"}},
			Rivals: []workloads.Settings{{workloads.KeyPolicy: "best"}}, OwnFirst: ownFirst,
		}
		designs, err := plan.Designs(new(workloads.Trace))
		if got := workloads.Titles(plan.Order(designs, records)); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestEachWarningIsGivenOnceAndTheTracesComeFirst(t *testing.T) {
	record := alloc.NewRecord("mm.c")
	record.Warnings = []string{"misaligned"}
	trace := &workloads.Trace{Warnings: []string{"odd line"}}
	got := Warnings(trace, record.Config(), alloc.Magic.Config(), record.Config())
	if want := []string{"odd line", "misaligned"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
