package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// help lists every mode's keys, from the keymaps themselves.
type help struct{ scroll int }

func helpSections() (sections []view.HelpSection) {
	for _, keys := range append(watchKeys(), new(inspector).keys(), new(prompt).keys(), new(quiz).keys()) {
		sections = append(sections, keys.help())
	}
	return append(sections, mouseHelp(), view.HelpSection{Title: "From the shell: heapscope …", Keys: hints(
		"FILE", "a trace, or a program's log",
		"run", "a report: text, JSON or CSV",
		"compare", "a table of several heaps",
		"export", "an SVG, a cast or a trace",
		"bench", "the simulator's own time",
		"--help", "heap flags, --theme, --ascii",
	)})
}

func (h *help) press(m *model, msg tea.KeyMsg) {
	scroll := func(rows int) func(*model) {
		return func(m *model) {
			h.scroll += rows
			h.scroll = m.draw().Scroll
		}
	}
	keymap{actions: []action{
		also(scroll(-1), "up", "k"),
		also(scroll(+1), "down", "j"),
		also(scroll(4-m.height), "pgup", "b"),
		also(scroll(m.height-4), "pgdown", " "),
		also((*model).pop, "esc", "?", "enter"),
		also((*model).quit, "q"),
	}}.handle(m, msg)
}

func (h *help) dress(_ *model, s *view.State) {
	s.Help, s.Keys = &view.Help{Sections: helpSections(), Scroll: h.scroll}, hints("↑↓", "scroll", "space", "next page", "esc", "back", "q", "quit")
}
