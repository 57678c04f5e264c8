// Package model is the player's Bubble Tea model: the keys, the clock and the
// modes. Each mode has a file with its own keys. Bubble Tea goes no further than
// this package.
package model

import (
	"context"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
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

	Hex      bool // write addresses in hexadecimal
	NoMotion bool

	Allocator Allocator   // if set, the first heap is its own; Rivals still change the trace's
	Others    []Allocator // more to show beside the heaps
}

// MaxHeaps is how many heaps fit side by side.
const MaxHeaps = 4

type model struct {
	document
	clock
	teller
	modes
	workshop
	motion        motion
	params        workloads.Params
	theme         view.Theme
	width, height int

	player  *replay.Player
	cache   *view.Cache
	pending *errand

	pane       workloads.Pane // the one that the user has turned to
	hex        bool
	shown      *view.Screen // the latest drawn
	stale      bool         // something may have changed since
	zoom       view.Zoom
	notice     view.Notice
	noticeTime time.Duration // how much longer the notice outlasts playing
	typedLines []string
	drag       *tea.MouseMsg // where the button went down on the timeline
	loading    int           // counts the files asked for, to know a stale one

	commands []tea.Cmd // what the current update has asked for
}

func newModel(o Options) (*model, error) {
	m := &model{params: o.Params, theme: o.Theme, hex: o.Hex, modes: modes{watch{}}, motion: motion{off: o.NoMotion}}
	d := newDocument(o.Trace, o.Flags, o.Rivals)
	m.allocators, m.broken = o.Others, map[Allocator]string{}
	d.hasOwn = o.Allocator != nil
	if d.hasOwn {
		m.allocators = append([]Allocator{o.Allocator}, o.Others...)
	}
	d.comparing = d.comparing || len(o.Others) > 0
	d, err := withRecords(context.Background(), d, m.allocators)
	if err != nil {
		return nil, err
	}
	if err := m.load(d, replay.After(o.At)); err != nil {
		return nil, err
	}
	m.speed = o.Speed
	if o.Speed == 0 {
		m.speed = suitableSpeed(m.trace.Len())
	}
	if o.Quiz {
		m.switchTo(&quiz{})
	}
	m.greet(!o.Paused)
	return m, nil
}

// greet starts a trace that has just been opened.
func (m *model) greet(play bool) {
	m.teller, m.pane = teller{told: map[stepKind]bool{}}, ""
	m.warnOf(m.warnings())
	if m.atBug() {
		m.notice = view.Notice{} // which would hide it
	} else if m.trace.Len() == 0 {
		m.openPrompt("")
	} else if play {
		m.play()
	}
}

// warnings are the trace's on these heaps, and those of the heaps that follow a record.
func (m *model) warnings() []string {
	heaps := m.player.Heaps()
	all, records := slices.Clone(m.trace.WarningsOn(heaps...)), slices.Clone(m.records)
	for _, heap := range heaps {
		if heap.Record.Inferred() {
			records = append(records, heap.Record)
		}
	}
	if t := m.trace; !t.Pointers && t.Allocator == "" && len(t.Loops) > 0 { // so it was written in C
		all = append(all, "Pointers and leaks are followed only up to "+text.Int(workloads.MaxMoves)+" blocks or assignments.")
	}
	if ending := m.trace.Ending; ending != "" && ending != workloads.NormalEnding {
		all = append(all, ending)
	}
	for _, record := range records {
		for _, warning := range record.Warnings {
			all = append(all, warning+".")
		}
	}
	return all
}

func (m *model) warnOf(warnings []string) {
	for _, warning := range warnings {
		m.warn(m.notice.Text + " " + warning)
	}
}

func (m *model) Init() tea.Cmd {
	m.watchSources()
	return m.takeCommands()
}

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyMsg:
		m.keys(msg)
	case motionMsg:
		m.move(msg)
	case tea.MouseMsg:
		m.motion.stop()
		if m.job == nil {
			m.mouse(msg)
		}
	case tea.ResumeMsg:
		m.command(tea.EnableMouseCellMotion) // suspending turned it off
	case tickMsg:
		m.tick(msg)
	case prepareMsg:
		m.prepare(msg)
	case openedMsg:
		m.opened(msg)
	case savedMsg:
		m.rebuild(msg)
	case doneMsg:
		m.finishJob(msg)
	}
	m.stale = true
	return m, m.takeCommands()
}

func (m *model) View() string {
	m.stale = true
	return m.onScreen().String()
}

// onScreen is what a click lands on. It is drawn again only if something has changed.
func (m *model) onScreen() *view.Screen {
	if m.stale || m.shown == nil {
		s := m.state()
		s.Spent = m.shown
		m.shown, m.stale = view.Draw(s), false
	}
	return m.shown
}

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
	for i, r := range msg.Runes {
		// Where nothing is typed, alt is an esc that came too close before the key.
		_, typing := m.top().(typist)
		m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Alt: msg.Alt && i == 0 && typing})
	}
}

func (m *model) press(msg tea.KeyMsg) {
	if m.waits(msg) {
		return
	}
	m.notice = view.Notice{}
	m.motion.stop()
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

const noticeTime = 5 * time.Second

func (m *model) tell(message string) { m.notice, m.noticeTime = view.Notice{Text: message}, noticeTime }

func (m *model) warn(message string) {
	m.tell(message)
	m.notice.Bad = true
}

func (m *model) draw() *view.Screen { return view.Draw(m.state()) }

func (m *model) measure() view.Geometry { return view.Measure(m.state()) }

func (m *model) state() view.State {
	s := view.State{
		Width: m.width, Height: m.height, Theme: &m.theme, Player: m.player, Cache: m.cache,
		Playing: m.playing, Speed: m.speed, Zoom: m.zoom, Notice: m.notice,
		Typed: m.typedShown(), Unsaved: m.unsaved(), OffScript: m.offScript(), Script: m.script.heap,
		Pane: m.pane, Brief: m.brief(), Motion: m.motion.share(),
	}
	s.Outdated = m.buildError() != ""
	if !m.brokenSeen {
		s.BuildError = m.buildError()
	}
	for _, mode := range m.modes {
		mode.dress(m, &s)
	}
	return s
}

func (m *model) lane() *replay.Lane { return m.player.Lanes[0] }
