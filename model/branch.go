package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/formats"
	"heapscope/workloads/replay"
)

// branchPoint is how many calls a typed line comes after.
func (m *model) branchPoint() int { return min(m.call(), m.trace.Len()) }

func (m *model) extend(line string) (*workloads.Trace, error) {
	if m.record != nil {
		return nil, errors.New("the record has no answer for a new call: save the trace, and open that")
	}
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
	if len(branch.Panes) > 0 && branch.Pane(at+1) != m.trace.Pane(at+1) {
		m.pane = branch.Pane(at + 1)
	}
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
