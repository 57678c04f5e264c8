package model

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
	"heapscope/view"
)

// help shows the keys of every mode, and the glossary. It reads the keys from the keymaps, so it can't get
// out of date.
type help struct {
	scroll   int
	glossary bool
	examples bool // It shows what can be typed at the prompt, instead of the keys.
}

func helpSections() (sections []view.HelpSection) {
	for _, keys := range slices.Concat([]keymap{lessonKeys(), new(askedQuestion).keys(nil)}, watchKeys(),
		[]keymap{new(inspector).keys(), new(prompt).keys()}) {
		sections = append(sections, keys.help())
	}
	return append(sections, mouseHelp(), view.HelpSection{Title: "From the shell: heapscope …", Keys: hints(
		"learn", "the course",
		"FILE", "a trace, or a program's log",
		"run", "a report: text, JSON or CSV",
		"compare", "a table of several heaps",
		"record", "your program's own calls",
		"check", "find your allocator's bug",
		"shrink", "cut a failing trace down",
		"export", "an SVG, a cast or a trace",
		"bench", "the simulator's own time",
		"--help", "heap flags, --theme, --ascii,",
		"", "--hex, --no-motion, --vs,",
		"", "--allocator FILE.c,",
		"", "--design recorded",
	)})
}

// exampleSections has lines that can be typed in this order into an empty sandbox.
func exampleSections() []view.HelpSection {
	return []view.HelpSection{
		{Title: "Get a block, and use it", Keys: hints(
			"a = malloc(100)", "ask for 100 bytes, and call them a",
			"b = calloc(10, 4)", "ten items of 4 bytes, all zero",
			"a = realloc(a, 200)", "resize a block; it may move",
			`printf("%p", a)`, "show the address that a holds",
			`strcpy(a, "hello")`, "write into a block",
			"free(a)", "give a block back",
		)},
		{Title: "Break something", Keys: hints(
			"free(a)", "free it a second time",
			"memset(b, 1, 44)", "write past the end of a block",
		)},
		{Title: "Do more", Keys: hints(
			"heap buddy size=1K", "change the allocator",
			"for (i = 0; i < 4; i++) malloc(50)", "make several calls",
			"undo", "take back the last line",
			"save mine.trace", "keep what you have typed",
		)},
	}
}

func (h *help) press(m *model, msg tea.KeyMsg) {
	scroll := func(rows int) func(*model) {
		return func(m *model) {
			h.scroll += rows
			h.scroll = m.measure().Scroll
		}
	}
	keymap{actions: []action{
		unlisted(scroll(-1), "up", "k"),
		unlisted(scroll(+1), "down", "j"),
		unlisted(scroll(4-m.height), "pgup", "b"),
		unlisted(h.nextPage, "pgdown", " "),
		unlisted(func(*model) { h.turn() }, "tab", "shift+tab", "left", "right"),
		unlisted((*model).pop, "esc", "?", "enter"),
		unlisted((*model).quit, "q"),
	}}.handle(m, msg)
}

func (h *help) turn() { h.glossary, h.scroll = !h.glossary, 0 }

// nextPage scrolls down a page. From the end of the keys it goes to the glossary, and from the end of that
// back to the keys.
func (h *help) nextPage(m *model) {
	was := h.scroll
	h.scroll += m.height - 4
	h.scroll = m.measure().Scroll
	if h.scroll == was {
		h.turn()
	}
}

func (h *help) addToState(_ *model, s *view.State) {
	other := "glossary"
	if h.glossary {
		other = text.Either(h.examples, "examples", "keys")
	}
	s.Help = &view.Help{Sections: helpSections(), Scroll: h.scroll, Glossary: h.glossary}
	if h.examples {
		s.Help.Title = "What to type"
		s.Help.Sections = exampleSections()
	}
	s.Keys = hints("tab", other, "↑↓", "scroll", "space", "next page", "esc", "back", "q", "quit")
}
