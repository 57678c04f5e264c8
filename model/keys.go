package model

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// bind makes a binding for some keys. The help shows it as a label and a few words.
func bind(label, does string, keys ...string) key.Binding {
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, does))
}

// These keys mean the same in several modes.
var (
	keyInterrupt = bind("ctrl+c", "quit", "ctrl+c")
	keySuspend   = bind("ctrl+z", "suspend", "ctrl+z")
	keyBack      = bind("esc", "back", "esc")
	keyEnter     = bind("enter", "choose", "enter")
)

// An action is a key and what it does.
type action struct {
	key.Binding
	do func(*model)
}

// on makes an action that the help lists.
func on(label, does string, do func(*model), keys ...string) action {
	return action{bind(label, does, keys...), do}
}

// unlisted makes an action that the help doesn't list. A pair of opposite keys shares one line of help,
// so the second of them is made this way.
func unlisted(do func(*model), keys ...string) action { return on("", "", do, keys...) }

// A keymap is a group of actions, with the title that it has in the help.
type keymap struct {
	title   string
	actions []action
}

// handle runs the action for a key, and reports whether there was one.
func (k keymap) handle(m *model, msg tea.KeyMsg) bool {
	for _, a := range k.actions {
		if a.do != nil && key.Matches(msg, a.Binding) {
			a.do(m)
			return true
		}
	}
	return false
}

func (k keymap) help() view.HelpSection {
	section := view.HelpSection{Title: k.title}
	for _, a := range k.actions {
		if help := a.Help(); help.Key != "" {
			section.Keys = append(section.Keys, view.Key{Keys: help.Key, Does: help.Desc})
		}
	}
	return section
}

// hints makes the hints for the screen's last line. Its arguments are pairs of a key and a word or two.
func hints(pairs ...string) (keys []view.Key) {
	for i := 0; i < len(pairs); i += 2 {
		keys = append(keys, view.Key{Keys: pairs[i], Does: pairs[i+1]})
	}
	return keys
}
