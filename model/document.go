package model

import (
	"slices"

	"heapscope/alloc"
	"heapscope/view"
	"heapscope/workloads"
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

	comparing bool
	offScript bool // the captions were written for another heap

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
	fitted := d.source.For(heaps[0])
	if len(d.edits) == 0 {
		d.trace = fitted
	}
	// A trace that was made anew for this heap has captions to match.
	own, _ := workloads.Lineup([]workloads.Settings{d.source.Heap}, d.source.Versus)
	d.offScript = len(d.source.Captions) > 0 && fitted == d.source && !slices.Contains(own, heaps[0])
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
