//go:build unix

package cli

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/hinshun/vt10x"
)

// A terminal is a real pty with an emulator that answers no queries.
type terminal struct {
	t        testing.TB
	cmd      *exec.Cmd
	pty      *os.File
	emulator vt10x.Terminal

	mutex  sync.Mutex
	output []byte
}

// openTerminal runs a shell command, in which $H is heapscope.
func openTerminal(t testing.TB, command string, env ...string) *terminal {
	term := &terminal{t: t, cmd: exec.Command("sh", "-c", command), emulator: vt10x.New(vt10x.WithSize(80, 24))}
	term.cmd.Dir = t.TempDir()
	term.cmd.Env = append([]string{"H=" + program(t), "TERM=xterm-256color", "PATH=" + os.Getenv("PATH")}, env...)
	var err error
	term.pty, err = pty.StartWithSize(term.cmd, &pty.Winsize{Cols: 80, Rows: 24})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		term.cmd.Process.Kill()
		term.pty.Close()
		term.cmd.Wait()
	})
	go term.listen()
	return term
}

func (term *terminal) listen() {
	var pending []byte // the emulator leaves half a character unread
	for buffer := make([]byte, 1<<16); ; {
		n, err := term.pty.Read(buffer)
		term.mutex.Lock()
		term.output, pending = append(term.output, buffer[:n]...), append(pending, buffer[:n]...)
		whole := bytes.LastIndexFunc(pending, func(r rune) bool { return r < 0x80 }) + 1
		term.emulator.Write(pending[:whole])
		pending = pending[whole:]
		term.mutex.Unlock()
		if err != nil {
			return
		}
	}
}

func (term *terminal) written() string {
	term.mutex.Lock()
	defer term.mutex.Unlock()
	return string(term.output)
}

func (term *terminal) await(what string, done func() bool) {
	term.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			term.t.Fatalf("gave up waiting for %s:\n%s", what, term.emulator.String())
		}
	}
}

// after types keys, and waits for some text.
func (term *terminal) after(keys, text string) {
	term.t.Helper()
	term.pty.WriteString(keys)
	term.await(text, func() bool { return strings.Contains(term.emulator.String(), text) })
}

func (term *terminal) awaitSane() {
	term.t.Helper()
	term.await("a sane terminal", func() bool {
		term.emulator.Lock()
		defer term.emulator.Unlock()
		return term.emulator.Mode()&(vt10x.ModeAltScreen|vt10x.ModeMouseMask) == 0 && term.emulator.CursorVisible()
	})
}

// cooked is a shell command that says whether the tty is back in its usual mode.
const cooked = `stty -a | grep -q -- -icanon || echo "cooked"; read _`

func TestPlaysStepsResizesAndQuits(t *testing.T) {
	term := openTerminal(t, `$H; echo "status $?"; `+cooked)
	term.after("", "Split: a takes")
	term.after("G", "Takeaway")
	term.after("\x1b[D", "too small for 600")
	pty.Setsize(term.pty, &pty.Winsize{Cols: 40, Rows: 10})
	term.after("", "too small")
	term.after("q", "cooked")
	term.after("", "status 0")
	term.awaitSane()
	// A query is what would stall a terminal that doesn't answer.
	if out := term.written(); strings.Contains(out, "\x1b]11;?") || strings.Contains(out, "\x1b[6n") {
		t.Error("the terminal was queried")
	}
}

func TestTheKeyboardWorksBehindAPipe(t *testing.T) {
	term := openTerminal(t, `echo +10,-0,+5 | $H - --paused; `+cooked)
	term.after("", "ostep · best fit")
	term.after("j", "ptr[0] gets address 1000")
	term.after("q", "cooked")
}

func TestAStepRepaintsOnlyWhatChanged(t *testing.T) {
	term := openTerminal(t, `exec $H --paused --at 12 --no-motion`)
	term.after("", "q quit")
	term.after("ll", "a, is in use")
	before := len(term.written())
	term.after("l", "too small for 600")
	if step := term.written()[before:]; strings.Contains(step, "Close-up") || strings.Contains(step, "e 508 B") {
		t.Errorf("unchanged lines were sent again: %q", step)
	}
}

func TestASignalRestoresTheTerminal(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP} {
		term := openTerminal(t, `trap : TERM HUP; $H sandbox; `+cooked)
		term.after("", "sandbox")
		syscall.Kill(-term.cmd.Process.Pid, signal)
		term.after("", "cooked")
		term.awaitSane()
	}
}

func TestAnInterruptedExportLeavesNoFile(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		term := openTerminal(t, `exec $H export plateau --calls 200000 --speed 1 -o long.cast`)
		files := func() int {
			entries, _ := os.ReadDir(term.cmd.Dir)
			return len(entries)
		}
		term.await("the temporary file", func() bool { return files() > 0 })
		term.cmd.Process.Signal(signal)
		term.cmd.Wait()
		if status := term.cmd.ProcessState.Sys().(syscall.WaitStatus); files() > 0 || status.Signal() != signal {
			t.Errorf("%v: %d files are left, and it ended with %v", signal, files(), term.cmd.ProcessState)
		}
	}
}

func TestAltWithALetterMovesByWords(t *testing.T) {
	term := openTerminal(t, `exec $H sandbox`)
	term.after("", "sandbox")
	term.after("say one two", ": say one two")
	term.after("\x1bbX", ": say one Xtwo")
}

func TestSuspendAndResume(t *testing.T) {
	term := openTerminal(t, `set -m; $H --paused; `+cooked+`; fg`)
	term.after("", "q quit")
	term.after("\x1a", "cooked")
	term.awaitSane()
	term.after("\n", "q quit")
	term.after("j", "call 1/19")
	term.await("the mouse", func() bool { return strings.Count(term.written(), "\x1b[?1002h") == 2 })
}

func TestAClosedPipeIsQuiet(t *testing.T) {
	term := openTerminal(t, `$H run f --format jsonl | head -1; `+cooked)
	term.after("", "cooked")
	if strings.Count(term.written(), "\n") > 2 {
		t.Errorf("%q", term.written())
	}
}

func TestABadFileNeverTakesTheScreen(t *testing.T) {
	term := openTerminal(t, `echo 'free(p)' > bad; $H bad; echo "status $?"; read _`)
	term.after("", "status 2")
	if !strings.HasPrefix(term.written(), `bad:1: "p" was never assigned`) {
		t.Errorf("%q", term.written())
	}
}

func TestTheEnvironmentPicksTheLook(t *testing.T) {
	for env, c := range map[string]struct{ has, lacks string }{
		"COLORTERM=truecolor": {"38;2;", "38;5;"}, "TERM=xterm-256color": {"38;5;", "38;2;"},
		"TERM=xterm":        {"\x1b[37;40m", "38;"},
		"TERM=vte-256color": {"38;5;", "38;2;"}, "TERM=vt220": {"█", "\x1b[3"},
		"COLORFGBG=0;15": {"48;5;231", "48;5;233"},
		"NO_COLOR=1":     {"█", "\x1b[3"}, "LANG=C": {"####", "█"},
	} {
		t.Run(env, func(t *testing.T) {
			term := openTerminal(t, `exec $H --paused --at 9`, env)
			term.after("", "q quit")
			if !strings.Contains(term.written(), c.has) ||
				strings.Contains(term.written(), c.lacks) {
				t.Errorf("%q", term.written())
			}
		})
	}
}
