package model

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/workloads/replay"
)

// A long trace is prepared in short slices, between other messages. So keys keep working meanwhile, and
// nothing needs a lock.
const (
	sliceTime  = 20 * time.Millisecond
	sliceCalls = 2048
	quickCalls = 4 * sliceCalls // This many calls can be prepared with no noticeable wait.
)

type prepareMsg struct{ player *replay.Player }

// A deferredAction is something to do as soon as the trace has been prepared up to a call.
type deferredAction struct {
	call   int
	run    func()
	isSeek bool // The action is to go to that call.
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
		m.whenPrepared(*m.pending)
	}
	m.announceMistakes()
	m.prepareMore()
}

// whenPrepared runs an action now if that needs little preparing, and otherwise keeps it for later.
func (m *model) whenPrepared(e deferredAction) {
	m.pending = &e
	if min(e.call, m.trace.Len()) <= m.player.Prepared()+quickCalls {
		m.pending = nil
		m.player.Prepare(e.call)
		e.run()
	}
}

func (m *model) whenReady(run func()) { m.whenPrepared(deferredAction{call: m.trace.Len(), run: run}) }

func (m *model) goTo(to replay.Position) {
	m.whenPrepared(deferredAction{call: min(to.Call, m.player.End()), run: func() { m.player.Seek(to) }, isSeek: true})
}

// call returns the current call, or the one that the player is waiting to go to.
func (m *model) call() int {
	if m.pending != nil && m.pending.isSeek {
		return m.pending.call
	}
	return m.player.Position().Call
}
