//go:build linux

package cli

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"heapscope/internal/cc/allocator"
	"heapscope/internal/sample"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

func longTrace(b *testing.B) string { return cmp.Or(*baselineTrace, writeRep(b, "plateau", 200_000)) }

// BenchmarkAllocatorPlayer times the way to a screen, from the command and from a save.
func BenchmarkAllocatorPlayer(b *testing.B) {
	program(b)
	for _, c := range [][2]string{{"short", "merge"}, {"long", longTrace(b)}} {
		b.Run(c[0], func(b *testing.B) {
			d := newShellDir(b)
			var launch, save time.Duration
			peak := 0
			for b.Loop() {
				d.plant("mm.c")
				start := time.Now()
				term := openTerminal(b, fmt.Sprintf("exec $H --paused %s --allocator %s/mm.c", c[1], d.dir))
				term.after("", "q quit")
				launch += time.Since(start)
				term.after("G", "■ end")
				start = time.Now()
				d.plant("mm.c", "holes = NULL;", "holes = 0;")
				term.after("", "Rebuilt")
				save += time.Since(start)
				term.after("G", "■ end")
				status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", term.cmd.Process.Pid))
				peak, _ = strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
				term.pty.WriteString("q")
				term.cmd.Wait()
			}
			b.ReportMetric(launch.Seconds()/float64(b.N), "launch-s")
			b.ReportMetric(save.Seconds()/float64(b.N), "save-s")
			b.ReportMetric(float64(peak>>10), "peak-MiB")
		})
	}
}

func BenchmarkAllocatorCommands(b *testing.B) {
	benchmarkCommand(b, "check", "check", sample.Allocator("explicit.c"))
	benchmarkCommand(b, "run", "run", longTrace(b), "--allocator", sample.Allocator("explicit.c"))
}

func BenchmarkAllocatorSeek(b *testing.B) {
	trace, _ := formats.Open(longTrace(b), workloads.Params{})
	a, err := allocator.Build(b.Context(), allocator.Options{Paths: []string{sample.Allocator("explicit.c")}})
	if err != nil {
		b.Fatal(err)
	}
	defer a.Close()
	record, _ := a.Record(b.Context(), trace)
	player, _ := replay.NewPlayer(trace, record.Config())
	defer player.Close()
	player.Prepare(trace.Len())
	random := rand.New(rand.NewPCG(1, 1))
	var worst time.Duration
	for b.Loop() {
		start := time.Now()
		player.Seek(replay.After(random.IntN(trace.Len())))
		worst = max(worst, time.Since(start))
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
	b.ReportMetric(float64(record.Len()), "acts")
}

// BenchmarkAllocatorShrink plants bugs that 15,000 calls of small blocks don't reach, and
// then ends the trace with calls that do.
func BenchmarkAllocatorShrink(b *testing.B) {
	start, _ := formats.Open("plateau", workloads.Params{Seed: 1, Calls: 15_000})
	var calls strings.Builder
	for n := 1; n <= start.Len(); n++ {
		fmt.Fprintln(&calls, start.Statement(n))
	}
	for i := range 40 {
		fmt.Fprintf(&calls, "x%d = malloc(%d); y%d = malloc(70000); z%d = realloc(x%d, 90000)\n", i, 32+16*i, i, i, i)
		if i%3 == 2 {
			fmt.Fprintf(&calls, "free(y%d); free(z%d); free(y%d)\n", i-1, i-2, i-2)
		}
	}
	for name, pair := range map[string][]string{
		"lost-data": {"size - 2 * TAG);", "size - 3 * TAG);"},
		"hang":      {"b = b->next;", "b = size_of(b) > 65536 && b->next ? b : b->next;"},
		"footer":    {"size))[-1] = size | used;", "size))[-1] = used && size > 65536 ? size : size | used;"},
		"link":      {"if (b->next) b->next->prev", "if (b->next && size_of(b) < 65536) b->next->prev"},
	} {
		b.Run(name, func(b *testing.B) {
			d := newShellDir(b)
			d.plant("mm.c", pair...)
			os.WriteFile(filepath.Join(d.dir, "long.trace"), []byte(calls.String()), 0o644)
			var out string
			for b.Loop() {
				out = d.sh("heapscope shrink long.trace --allocator mm.c -o short.trace", 0)
			}
			left, _ := strconv.Atoi(regexp.MustCompile(`calls to (\d+)`).FindStringSubmatch(out)[1])
			b.ReportMetric(float64(left), "calls-left")
		})
	}
}
