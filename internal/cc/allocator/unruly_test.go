//go:build unix

package allocator

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"heapscope/alloc"
	"heapscope/internal/cc"
	"heapscope/workloads/replay"
)

func TestSurvivesWhateverTheCodeDoes(t *testing.T) {
	t.Parallel()
	b := newFixture(t)
	trace := script(t, "a = malloc(100); free(a); b = malloc(100)")
	const smash = `for (char *at = (char *)&holes;; at--) *at = 0x7F;`
	for name, c := range map[string]struct {
		code string
		kind alloc.FaultKind
	}{
		"endless output":    {`for (;;) printf("%01000d\n", 1);`, alloc.Hang},
		"endless sbrk":      {`for (;;) sbrk(4096);`, alloc.Hang},
		"endless stores":    {`for (size_t i = 0;; i++) ((size_t *)p)[i % 2 * 3] = i;`, alloc.Hang},
		"sleep":             {`for (;;) sleep(100);`, alloc.Hang},
		"deaf":              {`sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0); for (;;);`, alloc.Hang},
		"killed":            {`raise(SIGKILL);`, alloc.Crash},
		"smashed variables": {smash, alloc.Crash},
		"smashed stack":     {`char few[8]; memset(few, 0x7F, 2000); return;`, alloc.Crash},
		"standard input":    {`if (getchar() != EOF) abort();`, ""},
		"closed files":      {`for (int fd = 0; fd < 20; fd++) close(fd);`, ""},
		"all the memory":    {`while (sbrk(1 << 20) != (void *)-1);`, ""},
		"a file":            {`fclose(fopen("litter", "w"));`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			b.plant(t, "explicit.c", inFree, c.code+inFree, "#include <assert.h>", "#include <signal.h>")
			r := run{program: b.program, trace: trace, detailed: true, hang: fastLimit}
			record, err := r.record(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if bug := record.Bug(); (bug == nil) != (c.kind == "") || bug != nil && bug.Kind != c.kind {
				t.Errorf("%+v", bug)
			}
			if len(record.Output(2)) > outputCap {
				t.Errorf("%d bytes of output were kept", len(record.Output(2)))
			}
			runner, _ := replay.NewRunner(replay.UpToBug(trace, record.Config()), record.Config())
			runner.Finish()
		})
	}
	b.Close()
	if _, err := os.Stat(b.work.Dir); err == nil {
		t.Error("the workspace is still there")
	}
}

func TestLeavesNoProcess(t *testing.T) {
	t.Parallel()
	b := newFixture(t)
	b.plant(t, "explicit.c", inFree, `int child = fork(); while (!child) sleep(100); printf("%d", child);`)
	pid, err := strconv.Atoi(b.run(t, script(t, "a = malloc(1); free(a)"), Full).Output(2))
	if err != nil {
		t.Fatal(err)
	}
	// A dead orphan may stay a zombie, which has no program.
	for tries := 0; ; tries++ {
		if _, err := os.Readlink(filepath.Join("/proc", strconv.Itoa(pid), "exe")); err != nil {
			return
		} else if tries == 1_000_000 {
			t.Fatal("its child lives on")
		}
	}
}

// The report is in the child's memory, so it may hold anything.
func FuzzReport(f *testing.F) {
	f.Add([]byte{}, []byte{})
	for bug := range notZeroed + 2 {
		head := make([]byte, 1600)
		head[0], head[8], head[16], head[80] = 1, byte(bug%4), 40, byte(bug)
		var events []byte
		for i := range 40 {
			event := make([]byte, eventSize)
			event[3], event[4], event[8], event[16] = byte(1+(i+int(bug))%12)<<4, 8, byte(8*i), byte(i/12)
			events = append(events, event...)
		}
		f.Add(head, events)
		f.Add([]byte(strings.Repeat(string(head[:88]), 20)), events[int(bug):])
	}
	f.Fuzz(func(t *testing.T, head, events []byte) {
		file, err := os.Create(filepath.Join(t.TempDir(), "report"))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		file.Truncate(eventsAt + 100*eventSize)
		file.WriteAt(head, 0)
		file.WriteAt(events, eventsAt)
		e := runOutput{events: file, output: file, capacity: 100, process: new(os.ProcessState)}
		e.readHead()
		trace := script(t, "a = malloc(8); b = realloc(a, 16); free(b)")
		record, err := readReport(run{program: &program{Executable: new(cc.Executable), pointerSize: 8}, trace: trace, detailed: true}, e)
		if err != nil {
			return
		}
		player, _ := replay.NewPlayer(replay.UpToBug(trace, record.Config()), record.Config())
		defer player.Close()
		for player.Position().Call < player.End() {
			player.Forward()
		}
	})
}
