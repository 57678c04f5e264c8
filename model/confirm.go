package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// A confirm asks a yes-or-no question before any work is lost.
type confirm struct {
	question string
	yes      func()
	quits    bool // The question is about quitting, so a second ctrl+c means yes.
}

func (c *confirm) press(m *model, msg tea.KeyMsg) {
	keymap{actions: []action{
		unlisted(func(m *model) { m.pop(); c.yes() }, "y", "Y"),
		unlisted((*model).pop, "n", "N", "esc", "enter"),
	}}.handle(m, msg)
}

func (c *confirm) addToState(_ *model, s *view.State) {
	s.Help = nil
	s.Notice = view.Notice{Text: c.question + " (y/n)", Bad: true}
	s.Keys = hints("y", "yes", "n", "no")
}

func (m *model) quit() {
	leave := func() { m.command(tea.Quit) }
	if !m.unsaved() {
		leave()
		return
	}
	m.pause()
	m.push(&confirm{"What you typed is unsaved; :save FILE would keep it. Quit anyway?", leave, true})
}
