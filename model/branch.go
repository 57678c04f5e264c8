package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

// branchPoint returns how many calls come before a line that is typed now.
func (m *model) branchPoint() int { return m.trace.StatementEnd(min(m.call(), m.trace.Len())) }

func (m *model) extend(line string) (*workloads.Trace, error) {
	return formats.Extend(m.edited, m.branchPoint(), m.builtIn(), line)
}

// builtIn returns the first heap's settings. If that heap follows a record, it returns those of the design
// that the record has replaced.
func (m *model) builtIn() alloc.Config {
	heap, _ := workloads.Resolve(m.base()...)
	if heap.Design == alloc.Recorded {
		heap, _ = workloads.Resolve(m.edited.Heap)
	}
	return heap
}

// run adds a typed line to the trace, in place of all the calls after the current one, and plays it.
func (m *model) run(line string) error {
	if m.stopAfter > 0 { // The previous line is still playing, and this one comes after all of it.
		m.jump(m.trace.Len())
	}
	branch, err := m.extend(line)
	if err != nil {
		return err
	}
	d, at := m.document, m.branchPoint()
	if bug := m.player.Bug(); bug != nil && at >= bug.Calls() && branch.Len() > at {
		return errors.New("the allocator makes no call after its bug: go back a call first, or undo")
	}
	e := edit{line: line, before: d, at: at}
	e.before.records = nil // Records are large, and an undo makes them again.
	if maps.Equal(branch.Heap, workloads.SettingsOf(m.builtIn())) {
		branch.Heap = d.edited.Heap
	} else {
		e.heap, d.flags, d.picks = true, nil, nil
		if d.hasOwn { // The design takes the allocator's place.
			picked, _ := workloads.Resolve(branch.Heap)
			d.picks = workloads.SettingsOf(picked)
		}
	}
	if len(branch.Versus) > len(d.edited.Versus) {
		e.heap = true
		d.rivals = branch.Versus
		d.comparing = true
	}
	dropped, oldMoves := d.edited.Len()-at, len(d.edited.Branch(at).Moves)
	d.typed = max(0, d.typed-dropped) + branch.Len() - at
	d.edited = branch
	d.edits = append(slices.Clip(d.edits), e)
	if len(branch.Panes) > 0 && branch.Pane(at+1) != m.trace.Pane(at+1) {
		m.pane = branch.Pane(at + 1)
	}
	return m.rerun(d, replay.After(at), func() { m.playTyped(at, dropped, oldMoves) })
}

// playTyped plays the line that has just been typed after call number at. It replaced a number of calls,
// which is dropped. The trace had oldMoves pointer assignments before that line, and those are not shown
// again.
func (m *model) playTyped(at, dropped, oldMoves int) {
	m.pause()
	if m.trace.Len() > at || len(m.trace.Moves) > oldMoves {
		m.goTo(replay.Position{Call: at + 1})
		for f := m.player.Lead().Frame(); m.pending == nil && 0 < f.Move &&
			f.Move <= oldMoves; f = m.player.Lead().Frame() {
			m.player.Forward()
		}
		through := m.trace.Len()
		if len(m.trace.Moves) > m.trace.MovesBefore(through) {
			through = m.player.End()
		}
		if m.atEnd() {
			m.player.Back()
		} else if m.call() < through || !m.player.Settled() { // A write needs no playing, because it takes only one frame.
			m.playThrough(through)
		}
	} else if dropped > 0 {
		m.notify(fmt.Sprintf("Branched here. Undo brings back the %s that followed.", text.Count(dropped, "call")))
	} else {
		m.notify("Noted.")
	}
}

func (m *model) undo() {
	if len(m.edits) == 0 {
		m.notify("Nothing has been typed, so there is nothing to undo.")
		return
	}
	m.pause()
	last, d := m.edits[len(m.edits)-1], m.document
	d.edited = last.before.edited
	d.typed = last.before.typed
	d.edits = last.before.edits
	if last.heap {
		d = last.before
	}
	d.saved = min(m.saved, len(d.edits))
	if err := m.rerun(d, replay.After(last.at), func() {
		m.notify("Undid " + text.Clip(strings.Join(strings.Fields(last.line), " "), 60))
	}); err != nil {
		m.warn(err.Error())
	}
}
