package model

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// history shows the whole run, with a cursor at the current call.
type history struct{}

func (m *model) toggleHistory() {
	if m.activity() == mode(history{}) {
		m.switchTo(watch{})
	} else {
		m.switchTo(history{})
	}
}

func (history) press(m *model, msg tea.KeyMsg) {
	byColumn := func(direction int) func(*model) {
		return func(m *model) { m.jump(m.call() + direction*max(1, m.trace.Len()/max(m.width, 1))) }
	}
	keys := keymap{actions: []action{unlisted(byColumn(-1), "left", "h"), unlisted(byColumn(+1), "right", "l")}}
	if !keys.handle(m, msg) {
		watch{}.press(m, msg)
	}
}

func (history) addToState(m *model, s *view.State) {
	s.Scene = view.HistoryScene
	s.Keys = slices.Concat(m.playHint(), hints("←→", "move", "P", "peak", "esc", "back"), lastHints())
}
