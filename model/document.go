package model

import (
	"fmt"
	"maps"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/view"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

// A document is what is being played, and on which heaps. To change it, change a
// copy and load that: a failure then leaves everything as it was.
type document struct {
	source *workloads.Trace // as it was opened
	trace  *workloads.Trace // with the typed calls
	flags  workloads.Settings
	picks  workloads.Settings // made with keys
	rivals []workloads.Settings

	comparing    bool
	captionsNote string

	typed int    // calls at the trace's end that were typed
	edits []edit // the undo stack
	saved int    // how many of them are in a file
}

// An edit is a typed line, with what it replaced.
type edit struct {
	line   string
	before document
	at     int
	heap   bool // it was a heap or a vs line
}

func newDocument(trace *workloads.Trace, flags workloads.Settings, rivals []workloads.Settings) document {
	if len(rivals) == 0 {
		rivals = trace.Versus
	}
	return document{source: trace, trace: trace, flags: flags, rivals: rivals, comparing: len(rivals) > 0}
}

func (d document) unsaved() bool { return len(d.edits) > d.saved }

func (d document) heaps() ([]alloc.Config, error) {
	var rivals []workloads.Settings
	if d.comparing {
		if rivals = d.rivals; len(rivals) == 0 {
			rivals = workloads.EveryPolicy()
		}
	}
	heaps, err := workloads.Lineup([]workloads.Settings{d.trace.Heap, d.flags, d.picks}, rivals)
	return heaps[:min(len(heaps), MaxHeaps)], err
}

// load starts playing a document, from a position.
func (m *model) load(d document, at replay.Position) error {
	heaps, err := d.heaps()
	if err != nil {
		return err
	}
	if len(d.edits) == 0 {
		d.trace = d.source.For(heaps[0])
		d.captionsNote = ""
		// A trace that was made anew for this heap has captions to match.
		if own, _ := workloads.Lineup([]workloads.Settings{d.source.Heap}, d.source.Versus); d.trace == d.source && !slices.Contains(own, heaps[0]) {
			d.captionsNote = "(For another heap:)"
		}
	}
	player, err := replay.NewPlayer(d.trace, heaps...)
	if err != nil {
		return err
	}
	if m.player != nil {
		m.player.Close()
	}
	m.document, m.player, m.cache = d, player, new(view.Cache)
	m.startPreparing()
	m.goTo(at)
	return nil
}

// change loads a changed document at the current call, or says why it can't.
func (m *model) change(d document) {
	call := m.call()
	if call == m.player.End() {
		call = workloads.MaxCalls + 1 // the end, however long the trace now is
	}
	if err := m.load(d, replay.After(call)); err != nil {
		m.warn(err.Error())
	}
	if m.quiz != nil {
		m.quiz.forget()
	}
}

func (m *model) pick(key workloads.Key, value string) {
	d := m.document
	d.picks, _ = d.picks.With(key, value)
	m.change(d)
}

func (m *model) nextPolicy() {
	policies := alloc.Policies()
	now := slices.Index(policies, m.lane().Heap.Config().Policy)
	m.pick(workloads.KeyPolicy, string(policies[(now+1)%len(policies)]))
}

func (m *model) toggleCompare() {
	d := m.document
	if covered := m.history || len(m.modes) > 0; !d.comparing || !covered {
		d.comparing = !d.comparing
		m.change(d)
	}
	m.history, m.modes, m.quiz = false, nil, nil
}

// branchPoint is how many calls a typed line comes after.
func (m *model) branchPoint() int { return min(m.call(), m.trace.Len()) }

func (m *model) extend(line string) (*workloads.Trace, error) {
	return formats.Extend(m.trace, m.branchPoint(), m.lane().Heap.Config(), line)
}

// run branches the trace with a typed line, and animates its calls.
func (m *model) run(line string) error {
	branch, err := m.extend(line)
	if err != nil {
		return err
	}
	d, at := m.document, m.branchPoint()
	e := edit{line: line, before: d, at: at}
	if maps.Equal(branch.Heap, workloads.SettingsOf(m.lane().Heap.Config())) {
		branch.Heap = d.trace.Heap
	} else {
		e.heap, d.flags, d.picks = true, nil, nil
	}
	if len(branch.Versus) > len(d.trace.Versus) {
		e.heap, d.rivals, d.comparing = true, branch.Versus, true
	}
	dropped := d.trace.Len() - at
	d.typed = max(0, d.typed-dropped) + branch.Len() - at
	d.trace, d.edits = branch, append(slices.Clip(d.edits), e)
	if err := m.load(d, replay.After(at)); err != nil {
		return err
	}
	m.branched(at, dropped)
	return nil
}

func (m *model) branched(at, dropped int) {
	if m.trace.Len() > at {
		m.goTo(replay.Position{Call: at + 1})
		if m.pause(); m.call() < m.trace.Len() || !m.player.Settled() { // a write is over in one frame
			m.playThrough(m.trace.Len())
		}
	} else if dropped > 0 {
		m.tell(fmt.Sprintf("Branched here. Undo brings back the %s that followed.", text.Count(dropped, "call")))
	} else {
		m.tell("Noted.")
	}
}

func (m *model) undo() {
	if len(m.edits) == 0 {
		m.tell("Nothing has been typed, so there is nothing to undo.")
		return
	}
	m.pause()
	last, d := m.edits[len(m.edits)-1], m.document
	d.trace, d.typed, d.edits = last.before.trace, last.before.typed, last.before.edits
	if last.heap {
		d = last.before
	}
	d.saved = min(m.saved, len(d.edits))
	if err := m.load(d, replay.After(last.at)); err != nil {
		m.warn(err.Error())
		return
	}
	m.tell("Undid " + text.Clip(last.line, 60))
}
