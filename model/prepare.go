package model

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/workloads/replay"
)

// A long trace is prepared in slices between other messages, so keys stay live
// and nothing needs a lock.
const (
	sliceTime  = 20 * time.Millisecond
	sliceCalls = 2048
	quickCalls = 4 * sliceCalls // few enough to prepare on the spot
)

type prepareMsg struct{ player *replay.Player }

// An errand is something to do once enough of the trace is prepared.
type errand struct {
	call int
	run  func()
	goal bool // it is a seek to that call
}

func (m *model) startPreparing() {
	m.pending = nil
	m.player.Prepare(quickCalls)
	m.prepareMore()
}

func (m *model) prepareMore() {
	if player := m.player; !player.Ready() {
		m.command(func() tea.Msg { return prepareMsg{player} })
	}
}

func (m *model) prepare(msg prepareMsg) {
	if msg.player != m.player {
		return
	}
	for start := time.Now(); !m.player.Ready() && time.Since(start) < sliceTime; {
		m.player.Prepare(m.player.Prepared() + sliceCalls)
	}
	if m.pending != nil {
		m.attempt(*m.pending)
	}
	m.prepareMore()
}

// attempt runs an errand now if that is quick, and otherwise keeps it for later.
func (m *model) attempt(e errand) {
	m.pending = &e
	if min(e.call, m.trace.Len()) <= m.player.Prepared()+quickCalls {
		m.pending = nil
		m.player.Prepare(e.call)
		e.run()
	}
}

func (m *model) whenReady(run func()) { m.attempt(errand{call: m.trace.Len(), run: run}) }

func (m *model) goTo(to replay.Position) {
	m.attempt(errand{call: min(to.Call, m.player.End()), run: func() { m.player.Seek(to) }, goal: true})
}

// call is the current call, or the one that the player is on its way to.
func (m *model) call() int {
	if m.pending != nil && m.pending.goal {
		return m.pending.call
	}
	return m.player.Position().Call
}
