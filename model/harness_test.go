package model

import (
	"flag"
	"os"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"heapscope/internal/sample"
	"heapscope/workloads"
	"heapscope/workloads/formats"
)

var update = flag.Bool("update", false, "rewrite the golden screens")

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.checks", "60")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// A user drives a model with messages, as Bubble Tea would.
type user struct {
	*model
	t failer
}

// start opens a built-in workload, or a script if the source has a line break. Without a session it is
// played as a plain trace, on the full screen.
func start(t failer, source string, o Options) user {
	t.Helper()
	var err error
	if o.Params.Calls == 0 {
		o.Params = workloads.DefaultParams()
	}
	if strings.Contains(source, "\n") {
		o.Trace, err = formats.Read("script", strings.NewReader(source))
	} else {
		o.Trace, err = formats.Open(source, o.Params)
	}
	if err != nil {
		t.Fatalf("%v", err)
	}
	if o.Session == nil {
		o.Trace = sample.WithoutLesson(o.Trace)
	}
	o.NoMotion = !strings.Contains(source, "// with motion")
	m, err := newModel(o)
	if err != nil {
		t.Fatalf("%v", err)
	}
	m.Init()
	return user{m, t}.resize(80, 24)
}

func (u user) resize(width, height int) user {
	u.Update(tea.WindowSizeMsg{Width: width, Height: height})
	return u
}

var namedKeys = map[string]tea.KeyType{
	"left": tea.KeyLeft, "right": tea.KeyRight, "up": tea.KeyUp, "down": tea.KeyDown,
	"enter": tea.KeyEnter, "esc": tea.KeyEsc,
	"tab": tea.KeyTab, "space": tea.KeySpace, "pgdown": tea.KeyPgDown, "pgup": tea.KeyPgUp,
	"backspace": tea.KeyBackspace,
	"ctrl+c":    tea.KeyCtrlC, "ctrl+u": tea.KeyCtrlU,
}

// hit sends named keys, and types anything else. It returns the last command.
func (u user) hit(keys ...string) (cmd tea.Cmd) {
	for _, k := range keys {
		msg := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(k)}
		if named, ok := namedKeys[k]; ok {
			msg = tea.KeyMsg{Type: named}
			if named == tea.KeySpace {
				msg.Runes = []rune{' '}
			}
		}
		_, cmd = u.Update(msg)
	}
	return cmd
}

// say enters lines at the prompt, and lets each play out.
func (u user) say(lines ...string) {
	for _, line := range lines {
		u.hit(line, "enter")
		u.playOut()
	}
}

func (u user) tickOnce() { u.Update(tickMsg{u.generation, u.hold()}) }

func (u user) playOut() {
	for u.playing {
		u.tickOnce()
	}
}

func (u user) playThroughCall(call int) {
	for u.playing && (u.call() < call || !u.player.Settled()) {
		u.tickOnce()
	}
}

func (u user) prepareAll() {
	for !u.player.Ready() {
		u.Update(prepareMsg{u.player})
	}
}

func (u user) screen() string { return ansi.Strip(u.View()) }

// shows looks for text on the screen, wherever its lines wrap.
func (u user) shows(text string) bool {
	return strings.Contains(strings.Join(strings.Fields(u.screen()), " "), text)
}

func (u user) sees(texts ...string) {
	u.t.Helper()
	for _, text := range texts {
		if !u.shows(text) {
			u.t.Fatalf("%q is not on the screen:\n%s", text, u.screen())
		}
	}
}

func (u user) seesNo(text string) {
	u.t.Helper()
	if u.shows(text) {
		u.t.Fatalf("%q is on the screen:\n%s", text, u.screen())
	}
}

// point sends a mouse event at the first place where some text is.
func (u user) point(text string, button tea.MouseButton) {
	u.t.Helper()
	for y, line := range strings.Split(u.screen(), "\n") {
		if before, _, ok := strings.Cut(line, text); ok {
			u.Update(tea.MouseMsg{X: ansi.StringWidth(before), Y: y, Button: button})
			return
		}
	}
	u.t.Fatalf("%q is not on the screen:\n%s", text, u.screen())
}

func quits(cmd tea.Cmd) bool { return cmd != nil && cmd() == tea.QuitMsg{} }
