package model

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
	"heapscope/view"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// An Allocator is code that the player can run traces on. Its methods are called from
// other goroutines than the player's.
type Allocator interface {
	Name() string
	// Record runs a trace. The allocator's bugs are in the record, and are no error.
	Record(context.Context, *workloads.Trace) (*alloc.Record, error)
	// Changed reports whether its source has been saved since it was last built.
	Changed() bool
	// Rebuild builds it again. After an error it is as it was.
	Rebuild(context.Context) error
}

// A workshop has the allocators, and runs them in the background, one job at a time.
type workshop struct {
	allocators []Allocator // the one that takes the first heap's place comes first
	job        *job
	broken     map[Allocator]string // why each one's latest source doesn't build
	brokenSeen bool                 // the user has put that away
}

// A job is work on the allocators that the player is waiting for. Keys wait too, so that
// lines typed ahead are run in order.
type job struct {
	cancel  context.CancelFunc
	backlog []tea.KeyMsg
}

// A doneMsg ends a job with what to do next.
type doneMsg struct {
	job    *job
	finish func()
}

// A savedMsg lists the allocators whose sources have changed.
type savedMsg []Allocator

func (m *model) startJob(notice string, work func(context.Context) (finish func())) {
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{cancel: cancel}
	m.job = j
	m.pause()
	m.tell(notice)
	m.command(func() tea.Msg { return doneMsg{j, work(ctx)} })
}

func (m *model) finishJob(msg doneMsg) {
	if msg.job != m.job {
		return
	}
	m.job.cancel()
	m.job, m.notice = nil, view.Notice{}
	msg.finish()
	for _, key := range msg.job.backlog {
		m.keys(key)
	}
}

// waits keeps a key for when the job is done, unless it is one that gives the job up.
func (m *model) waits(msg tea.KeyMsg) bool {
	_, typing := m.top().(typist)
	switch key := msg.String(); {
	case m.job == nil || key == "ctrl+z":
		return false
	case key == "ctrl+c" || key == "q" && !typing:
		m.giveUp()
		return false
	case key == "esc" && !typing:
		m.giveUp()
	default:
		m.job.backlog = append(m.job.backlog, msg)
	}
	return true
}

func (m *model) giveUp() {
	m.job.cancel()
	m.job = nil
	m.tell("Stopped. This is the run from before.")
}

// withRecords returns a document with what each allocator does with its calls.
func withRecords(ctx context.Context, d document, allocators []Allocator) (document, error) {
	d.records = nil
	for _, a := range allocators {
		record, err := a.Record(ctx, d.whole)
		if err != nil {
			return d, err
		}
		d.records = append(d.records, record)
	}
	return d, nil
}

// rerun loads a document whose calls have changed, and goes on from there. If there are
// allocators to run, that is later.
func (m *model) rerun(d document, at replay.Position, then func()) error {
	if len(m.allocators) == 0 {
		err := m.load(d, at)
		if err == nil {
			then()
		}
		return err
	}
	allocators := m.allocators
	m.startJob("Running "+allocators[0].Name()+"…", func(ctx context.Context) func() {
		d, err := withRecords(ctx, d, allocators)
		return func() {
			if err == nil {
				err = m.load(d, at)
			}
			if err != nil {
				m.warn(err.Error())
				return
			}
			then()
		}
	})
	return nil
}

// watchSources looks for a save in a moment.
func (m *model) watchSources() {
	const interval = 150 * time.Millisecond
	if allocators := m.allocators; len(allocators) > 0 {
		m.command(tea.Tick(interval, func(time.Time) tea.Msg {
			return savedMsg(slices.DeleteFunc(slices.Clone(allocators), func(a Allocator) bool { return !a.Changed() }))
		}))
	}
}

// rebuild builds an allocator that has been saved, and replays to the same call.
func (m *model) rebuild(saved savedMsg) {
	m.watchSources()
	if len(saved) == 0 || m.job != nil {
		return
	}
	a := saved[0]
	m.startJob("Building "+a.Name()+"…", func(ctx context.Context) func() {
		err := a.Rebuild(ctx)
		return func() {
			delete(m.broken, a)
			if err != nil {
				m.broken[a], m.brokenSeen = err.Error(), false
				m.warn(a.Name() + " doesn't build. This is its last good run.")
				return
			}
			hadBug := m.player.Bug() != nil
			call := min(m.call(), m.trace.Len())
			_ = m.rerun(m.document, replay.After(call), func() { m.tellRebuilt(a, hadBug) })
		}
	})
}

func (m *model) tellRebuilt(a Allocator, hadBug bool) {
	switch bug := m.player.Bug(); {
	case bug != nil && m.call() == bug.Calls():
		// The frame tells of it.
	case bug != nil:
		m.warn("Rebuilt " + a.Name() + ". It has a bug later on: n goes to the next fault.")
	case hadBug:
		m.tell("Rebuilt " + a.Name() + ", and it gets through this trace now.")
	default:
		m.tell("Rebuilt " + a.Name() + ".")
	}
}

// atBug reports whether the player is on the frame that shows a bug.
func (m *model) atBug() bool {
	bug := m.player.Bug()
	return bug != nil && m.call() == bug.Calls() && m.player.Settled()
}

// buildError is what keeps an allocator from building, if anything does.
func (m *model) buildError() string {
	for _, a := range m.allocators {
		if message := m.broken[a]; message != "" {
			return message
		}
	}
	return ""
}
