// Package model is the player's Bubble Tea model: the keys, the clock and the
// modes. Each mode has a file with its own keys. Bubble Tea goes no further than
// this package.
package model

import (
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// Options say what to show, and how to start.
type Options struct {
	Trace  *workloads.Trace
	Params workloads.Params     // for built-in workloads opened later
	Flags  workloads.Settings   // laid over the trace's own
	Rivals []workloads.Settings // heaps to show beside it, instead of the trace's own
	Theme  view.Theme
	At     int     // the call to start at
	Speed  float64 // 0 picks one that suits the trace
	Paused bool
	Quiz   bool
}

// MaxHeaps is how many heaps fit side by side.
const MaxHeaps = 4

type model struct {
	document
	clock
	params        workloads.Params
	theme         view.Theme
	width, height int

	player  *replay.Player
	cache   *view.Cache
	pending *errand

	modes      []mode // the last one has the keyboard
	history    bool
	quiz       *quiz
	zoom       view.Zoom
	notice     view.Notice
	noticeTime time.Duration // how much longer the notice outlasts playing
	typedLines []string
	drag       *tea.MouseMsg // where the button went down on the timeline
	loading    int           // counts the files asked for, to know a stale one

	commands []tea.Cmd // what the current update has asked for
}

// A mode takes over the keyboard and part of the screen.
type mode interface {
	press(m *model, msg tea.KeyMsg)
	dress(m *model, s *view.State)
}

func newModel(o Options) (*model, error) {
	m := &model{params: o.Params, theme: o.Theme}
	d := newDocument(o.Trace, o.Flags, o.Rivals)
	if err := m.load(d, replay.After(o.At)); err != nil {
		return nil, err
	}
	if m.speed = o.Speed; o.Speed == 0 {
		m.speed = suitableSpeed(m.trace.Len())
	}
	if o.Quiz {
		m.quiz = &quiz{}
	}
	m.greet(!o.Paused)
	return m, nil
}

// greet starts a trace that has just been opened.
func (m *model) greet(play bool) {
	for _, warning := range m.trace.Warnings {
		m.warn(m.notice.Text + " " + warning)
	}
	if m.trace.Len() == 0 {
		m.openPrompt("")
	} else if play {
		m.play()
	}
}

func (m *model) Init() tea.Cmd { return m.takeCommands() }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyMsg:
		m.keys(msg)
	case tea.MouseMsg:
		m.mouse(msg)
	case tea.ResumeMsg:
		m.command(tea.EnableMouseCellMotion) // suspending turned it off
	case tickMsg:
		m.tick(msg)
	case prepareMsg:
		m.prepare(msg)
	case openedMsg:
		m.opened(msg)
	}
	return m, m.takeCommands()
}

func (m *model) View() string { return m.draw().String() }

func (m *model) command(cmd tea.Cmd) { m.commands = append(m.commands, cmd) }

func (m *model) takeCommands() tea.Cmd {
	cmd := tea.Batch(m.commands...)
	m.commands = nil
	return cmd
}

// keys splits up keys that arrived together, as they do over a slow link.
func (m *model) keys(msg tea.KeyMsg) {
	if msg.Type != tea.KeyRunes || msg.Paste {
		m.press(msg)
		return
	}
	for _, r := range msg.Runes {
		m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
}

func (m *model) press(msg tea.KeyMsg) {
	m.notice = view.Notice{}
	question, confirming := m.top().(*confirm)
	switch {
	case key.Matches(msg, keySuspend):
		m.command(tea.Suspend)
	case key.Matches(msg, keyInterrupt) && confirming && question.quits:
		m.command(tea.Quit)
	case key.Matches(msg, keyInterrupt):
		m.quit()
	default:
		m.top().press(m, msg)
	}
}

func (m *model) top() mode {
	switch {
	case len(m.modes) > 0:
		return m.modes[len(m.modes)-1]
	case m.asking():
		return m.quiz
	}
	return watch{}
}

func (m *model) push(next mode) { m.modes = append(m.modes, next) }
func (m *model) pop()           { m.modes = m.modes[:len(m.modes)-1] }

// enter makes a mode the only one, and pauses for it.
func (m *model) enter(only mode) {
	m.pause()
	m.modes = []mode{only}
}

const noticeTime = 5 * time.Second

func (m *model) tell(message string) { m.notice, m.noticeTime = view.Notice{Text: message}, noticeTime }

func (m *model) warn(message string) {
	m.tell(message)
	m.notice.Bad = true
}

func (m *model) draw() *view.Screen { return view.Draw(m.state()) }

func (m *model) state() view.State {
	s := view.State{
		Width: m.width, Height: m.height, Theme: &m.theme, Player: m.player, Cache: m.cache,
		Playing: m.playing, Speed: m.speed, Zoom: m.zoom, Notice: m.notice,
		Typed: m.typed, Unsaved: m.unsaved(), OffScript: m.offScript,
	}
	watch{}.dress(m, &s)
	if m.quiz != nil {
		m.quiz.dress(m, &s)
	}
	for _, mode := range m.modes {
		mode.dress(m, &s)
	}
	return s
}

func (m *model) lane() *replay.Lane { return m.player.Lanes[0] }
