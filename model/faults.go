package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// A faultList shows every fault. Selecting one goes to it, so the selection is
// simply the current call's.
type faultList struct{}

func (m *model) listFaults() {
	m.pause()
	m.whenReady(func() {
		if len(m.lane().Faults()) == 0 {
			m.tell("This run has no faults.")
			return
		}
		m.enter(faultList{})
		faultList{}.move(m, 0)
	})
}

func (faultList) selected(m *model) int {
	return max(0, min(m.lane().FaultsBefore(m.call()), len(m.lane().Faults())-1))
}

func (f faultList) choose(m *model, item int) {
	if faults := m.lane().Faults(); len(faults) > 0 {
		m.jump(faults[max(0, min(item, len(faults)-1))].Call)
	}
}

func (f faultList) move(m *model, by int) { f.choose(m, f.selected(m)+by) }

func (f faultList) press(m *model, msg tea.KeyMsg) {
	const page = 10
	keys := keymap{actions: []action{
		also(func(m *model) { f.move(m, -1) }, "up", "k"),
		also(func(m *model) { f.move(m, +1) }, "down", "j"),
		also(func(m *model) { f.move(m, -page) }, "pgup"),
		also(func(m *model) { f.move(m, +page) }, "pgdown"),
		also((*model).pop, "enter", "f"),
	}}
	if !keys.handle(m, msg) {
		watch{}.press(m, msg)
	}
}

func (f faultList) dress(m *model, s *view.State) {
	s.Scene = view.HeapScene
	s.FaultList = &view.FaultList{Selected: f.selected(m)}
	s.Keys = hints("↑↓", "fault", "←→", "frame", "i", "inspect", "esc", "back", "?", "help", "q", "quit")
}
