package model

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// A job is work on the allocators that runs in another goroutine. There is at most one at a time. Keys
// wait until it is done, so that lines which were typed ahead are run in order.
type job struct {
	cancel     context.CancelFunc
	backlog    []tea.KeyMsg
	rebuilds   string // the name of the allocator that it builds, if it builds one
	background bool   // The user has stopped waiting for it.
}

// A doneMsg ends a job. Its function is run by the model, to use the job's result.
type doneMsg struct {
	job    *job
	finish func()
}

// startJob runs some work, in place of any job that is running. The work must not touch the model. It
// returns a function that may.
func (m *model) startJob(notice string, work func(context.Context) (finish func())) {
	if m.job != nil {
		m.job.cancel()
	}
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{cancel: cancel}
	m.job = j
	m.pause()
	m.notify(notice)
	m.command(func() tea.Msg { return doneMsg{j, work(ctx)} })
}

func (m *model) finishJob(msg doneMsg) {
	if msg.job != m.job { // It was cancelled.
		return
	}
	m.job.cancel()
	m.job = nil
	m.notice = view.Notice{}
	msg.finish()
	for _, key := range msg.job.backlog {
		m.keys(key)
	}
}

// waiting reports whether keys have to wait for a job.
func (m *model) waiting() bool { return m.job != nil && !m.job.background }

// holdKey keeps a key until the job is done, unless it is a key that stops the wait. It reports whether
// the key has been dealt with.
func (m *model) holdKey(msg tea.KeyMsg) bool {
	_, typing := m.top().(lineEditor)
	switch key := msg.String(); {
	case !m.waiting() || key == "ctrl+z":
		return false
	case key == "ctrl+c" || key == "q" && !typing:
		m.cancelJob()
		return false
	case key == "esc" && !typing:
		m.stopWaiting()
	default:
		m.job.backlog = append(m.job.backlog, msg)
	}
	return true
}

// stopWaiting gives the keyboard back to the user. A rebuild goes on in the background, because the
// screen must end up showing the source as it was saved.
func (m *model) stopWaiting() {
	if m.job.rebuilds == "" {
		m.cancelJob()
		return
	}
	m.job.background = true
	m.job.backlog = nil
	m.notify("Still building " + m.job.rebuilds + ". Until that is done, this is the run from before.")
}

func (m *model) cancelJob() {
	m.job.cancel()
	m.job = nil
	m.notify("Stopped. This is the run from before.")
}
