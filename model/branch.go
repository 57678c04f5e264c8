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

// branchPoint is how many calls a typed line comes after.
func (m *model) branchPoint() int { return m.trace.StatementEnd(min(m.call(), m.trace.Len())) }

func (m *model) extend(line string) (*workloads.Trace, error) {
	return formats.Extend(m.whole, m.branchPoint(), m.builtIn(), line)
}

// builtIn is the first heap or, if that follows a record, the one that it stands in for.
func (m *model) builtIn() alloc.Config {
	heap, _ := workloads.Resolve(m.base()...)
	if heap.Design == alloc.Recorded {
		heap, _ = workloads.Resolve(m.whole.Heap)
	}
	return heap
}

// run branches the trace with a typed line, and animates its calls.
func (m *model) run(line string) error {
	if m.through > 0 { // the line before is still playing, and this one comes after all of it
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
	e.before.records = nil // they are large, and will be made again
	if maps.Equal(branch.Heap, workloads.SettingsOf(m.builtIn())) {
		branch.Heap = d.whole.Heap
	} else {
		e.heap, d.flags, d.picks = true, nil, nil
		if d.hasOwn { // the design takes the allocator's place
			picked, _ := workloads.Resolve(branch.Heap)
			d.picks = workloads.SettingsOf(picked)
		}
	}
	if len(branch.Versus) > len(d.whole.Versus) {
		e.heap = true
		d.rivals = branch.Versus
		d.comparing = true
	}
	dropped, moved := d.whole.Len()-at, len(d.whole.Branch(at).Moves)
	d.typed = max(0, d.typed-dropped) + branch.Len() - at
	d.whole = branch
	d.edits = append(slices.Clip(d.edits), e)
	if len(branch.Panes) > 0 && branch.Pane(at+1) != m.trace.Pane(at+1) {
		m.pane = branch.Pane(at + 1)
	}
	return m.rerun(d, replay.After(at), func() { m.branched(at, dropped, moved) })
}

// branched plays what was typed. So many moves were there before it.
func (m *model) branched(at, dropped, moved int) {
	m.pause()
	if m.trace.Len() > at || len(m.trace.Moves) > moved {
		m.goTo(replay.Position{Call: at + 1})
		for f := m.player.Lead().Frame(); m.pending == nil && 0 < f.Move &&
			f.Move <= moved; f = m.player.Lead().Frame() {
			m.player.Forward()
		}
		through := m.trace.Len()
		if len(m.trace.Moves) > m.trace.MovesBefore(through) {
			through = m.player.End()
		}
		if m.atEnd() {
			m.player.Back()
		} else if m.call() < through || !m.player.Settled() { // a write is over in one frame
			m.playThrough(through)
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
	d.whole = last.before.whole
	d.typed = last.before.typed
	d.edits = last.before.edits
	if last.heap {
		d = last.before
	}
	d.saved = min(m.saved, len(d.edits))
	if err := m.rerun(d, replay.After(last.at), func() {
		m.tell("Undid " + text.Clip(strings.Join(strings.Fields(last.line), " "), 60))
	}); err != nil {
		m.warn(err.Error())
	}
}
