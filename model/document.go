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
	whole  *workloads.Trace // with the typed calls
	trace  *workloads.Trace // as much of that as can be played: an allocator stops at its bug
	flags  workloads.Settings
	picks  workloads.Settings // made with keys
	rivals []workloads.Settings

	records []*alloc.Record // of the allocators
	hasOwn  bool            // the first heap follows the first of them, unless a design is picked

	comparing bool
	script    script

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
	return document{source: trace, whole: trace, trace: trace, flags: flags, rivals: rivals, comparing: len(rivals) > 0}
}

// typedShown is how many of the calls that can be played were typed.
func (d document) typedShown() int { return max(0, d.typed-(d.whole.Len()-d.trace.Len())) }

func (d document) unsaved() bool { return len(d.edits) > d.saved }

// base is the built-in heap that the rivals are changes to.
func (d document) base() []workloads.Settings {
	return []workloads.Settings{d.whole.Heap, d.flags, d.picks}
}

// heaps lists the first heap and, when comparing, its rivals and then the other allocators.
// With none of those, an allocator is set beside the base, and a design beside every policy.
func (d document) heaps() (heaps []alloc.Config, err error) {
	var rivals []workloads.Settings
	var others []alloc.Config
	if d.comparing {
		rivals = d.rivals
	}
	for i, record := range d.records {
		if d.comparing && (i > 0 || !d.follows()) {
			others = append(others, record.Config())
		}
	}
	if d.comparing && len(rivals)+len(others) == 0 {
		rivals = workloads.EveryPolicy()
		if d.follows() {
			rivals = []workloads.Settings{{}}
		}
	}
	if d.follows() {
		heaps, err = workloads.Rivals(d.base(), rivals)
		heaps = slices.Insert(heaps, 0, d.records[0].Config())
	} else {
		heaps, err = workloads.Lineup(d.base(), rivals)
	}
	if err != nil {
		return nil, err
	}
	heaps = append(heaps, others...)
	return d.whole.Bind(heaps[:min(len(heaps), MaxHeaps)])
}

// follows reports whether the first heap is an allocator's.
func (d document) follows() bool { return d.hasOwn && d.picks[workloads.KeyDesign] == "" }

// load starts playing a document, from a position.
func (m *model) load(d document, at replay.Position) error {
	heaps, err := d.heaps()
	if err != nil {
		return err
	}
	fitted := d.source
	if len(d.records) == 0 { // a record is of the calls as they were
		fitted = d.source.For(heaps[0])
	}
	if len(d.edits) == 0 {
		d.whole = fitted
	}
	d.trace = replay.UpToBug(d.whole, heaps...)
	d.script = newScript(d.source, fitted, heaps)
	player, err := replay.NewPlayer(d.trace, heaps...)
	if err != nil {
		return err
	}
	if m.player != nil {
		m.player.Close()
	}
	if player.HasRealAddresses() && (m.player == nil || !m.player.HasRealAddresses()) {
		m.hex = true // as real addresses are known
	}
	player.SetHex(m.hex)
	m.document = d
	m.player = player
	m.cache = new(view.Cache)
	m.startPreparing()
	if m.player.Bug() != nil && at.Call > d.trace.Len() {
		at = replay.After(d.trace.Len())
	}
	m.goTo(at)
	return nil
}

// change loads a changed document at the current call, or says why it can't.
func (m *model) change(d document) {
	call := m.call()
	if call == m.player.End() {
		call = workloads.MaxCalls + 1 // the end, however long the trace now is
	}
	said := m.warnings()
	if err := m.load(d, replay.After(call)); err != nil {
		m.warn(err.Error())
	}
	m.warnOf(slices.DeleteFunc(m.warnings(), func(warning string) bool { return slices.Contains(said, warning) }))
	if q := m.quiz(); q != nil {
		q.forget()
	}
}

func (m *model) pick(key workloads.Key, value string) {
	d := m.document
	d.picks, _ = d.picks.With(key, value)
	m.change(d)
}

func (m *model) nextPolicy() {
	if m.lane().Heap.Config().Record != nil {
		m.tell("This heap does what its allocator does. Press d to try a design instead.")
		return
	}
	policies := alloc.Policies()
	now := slices.Index(policies, m.lane().Heap.Config().Policy)
	m.pick(workloads.KeyPolicy, string(policies[(now+1)%len(policies)]))
}

func (m *model) toggleCompare() {
	d := m.document
	if covered := m.activity() == mode(history{}) || m.covered(); !d.comparing || !covered {
		d.comparing = !d.comparing
		m.change(d)
	}
	m.switchTo(watch{})
}
