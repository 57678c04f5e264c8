package model

import (
	"os"
	"slices"
	"strings"
	"testing"

	"heapscope/internal/sample"
	"heapscope/workloads"
)

func startRecorded(t *testing.T, at int) user {
	params := workloads.Params{Seed: 1, Calls: 700}
	return start(t, "peak", Options{Params: params, Allocator: sample.Recorder{}, At: at, Paused: true, Hex: true})
}

func TestEveryPaneWorksOnARecordedHeap(t *testing.T) {
	t.Chdir(t.TempDir())
	u := startRecorded(t, 100).resize(120, 36)
	u.sees("· libsample", "0x555555559", "Gaps", "Close-up", "in gaps", "Trace")
	for _, unknown := range []string{"searched", "fragmentation", "Code", "first fit"} {
		u.seesNo(unknown)
	}
	for _, c := range [][2]string{
		{"i", "payload"}, {"t", "the largest gap"}, {"c", "csapp"}, {"f", "out-of-memory"}, {"a", ""},
	} {
		u.hit(c[0])
		u.sees(c[1])
		u.hit("esc")
	}
	u.hit("n")
	u.sees("libsample returned NULL")
	u.hit("p")
	u.sees("does what its allocator does")
	u.hit("d", "buddy", "enter")
	u.sees("buddy · first fit")
	u.hit("d", "libsample", "enter", ":")
	u.sees("· libsample")
	u.say("save x.trace")
	if saved, _ := os.ReadFile("x.trace"); !strings.HasPrefix(string(saved), "heap csapp\np0 = malloc(") {
		t.Errorf("saved %.40q", saved)
	}
}

// The trace is long enough for several snapshots.
func TestSeekingOnARecordedHeapRestoresTheScreen(t *testing.T) {
	u := startRecorded(t, 0)
	var screens []string
	for ; u.call() < u.player.End(); u.hit("down") {
		screens = append(screens, u.View())
	}
	for call, want := range slices.Backward(screens) {
		u.hit("up")
		if u.View() != want {
			t.Fatalf("call %d differs on the way back", call)
		}
	}
}
