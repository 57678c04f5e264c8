package heapmap

import (
	"fmt"
	"strings"
	"testing"

	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

// drawEnd draws the heap that a script leaves.
func drawEnd(t *testing.T, script string, room Room) (*Map, []string) {
	t.Helper()
	trace, err := formats.Read("script", strings.NewReader(script))
	if err != nil {
		t.Fatal(err)
	}
	config, _ := workloads.Resolve(trace.Heap)
	player, err := replay.NewPlayer(trace, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(player.Close)
	player.Seek(replay.After(player.End()))
	cache, lane := new(Cache), player.Lanes[0]
	c := canvas.New(room.Columns, room.Rows, new(canvas.Theme), nil)
	now := moment.New(player, lane, cache.Extent(player, lane).LastAddr())
	m := Draw(c.Box(), now, cache.Fit(player, lane, room), Options{})
	var rows []string
	for y := range room.Rows {
		rows = append(rows, c.Text(c.Row(y)))
	}
	return m, rows
}

// Each cell is 4 B. The blocks are 4 + 60, 4 + 28 (freed), 4 + 28, and a hole of 4 + 124.
func TestEachBlockGetsCellsInProportionToItsBytes(t *testing.T) {
	m, rows := drawEnd(t, "heap magic size=256\na = malloc(60)\nb = malloc(28)\nc = malloc(28)\nfree(b)",
		Room{Columns: 64, Rows: 1})
	if want := "▌ a 60 B ███████▌ 28 B ·▌c 28 B█▌ 124 B " + strings.Repeat("·", 24); rows[0] != want {
		t.Errorf("got  %s\nwant %s", rows[0], want)
	}
	if got := m.AddrUnder(17, 0); got/4 != 17 {
		t.Errorf("a click on column 17 means address %d", got)
	}
}

func TestWhatTheRunNeverUsesIsFolded(t *testing.T) {
	const script = "heap list size=1M\na = malloc(100)\nb = malloc(30)"
	_, rows := drawEnd(t, script, Room{Columns: 64, Rows: 6})
	if !strings.Contains(rows[5], "more, never used in this run") {
		t.Errorf("there is no fold:\n%s", strings.Join(rows, "\n"))
	}
	if m, _ := drawEnd(t, script, Room{Columns: 64, Rows: 6, Unfolded: true}); m.RowBytes*6 < 1<<20 {
		t.Errorf("six rows of %d B don't show the whole heap", m.RowBytes)
	}
}

// A cell has 32 blocks of 1 B, and only one block of the whole heap is free.
func TestOneFreeByteKeepsItsCellFromLookingFull(t *testing.T) {
	script := "heap list size=512 min-split=1\n"
	for i := range 512 {
		script += fmt.Sprintf("p%d = malloc(1)\n", i)
	}
	_, rows := drawEnd(t, script+"free(p100)", Room{Columns: 16, Rows: 1})
	if want := "███▓████████████"; rows[0] != want {
		t.Errorf("got %s, want %s", rows[0], want)
	}
}

func TestAnAxisLeavesOutTheGaps(t *testing.T) {
	a := newAxis([]replay.Range{{Start: 100, End: 200}, {Start: 5000, End: 5050}})
	for addr, pos := range map[int]int{100: 100, 199: 199, 5000: 200, 5049: 249} {
		if a.Pos(addr) != pos || a.AddrAt(pos) != addr {
			t.Errorf("address %d is at %d, and position %d has %d", addr, a.Pos(addr), pos, a.AddrAt(pos))
		}
	}
	if a.Pos(300) != 200 || a.End() != 250 || a.RegionOf(199) != 0 || a.RegionOf(5000) != 1 {
		t.Errorf("the gap is at %d, and the end at %d", a.Pos(300), a.End())
	}
}
