package model

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
	"heapscope/view"
	"heapscope/workloads"
)

// A picker is a list that narrows as the user types.
type picker struct {
	input
	title, placeholder string
	all, shown         []choice
	more               func(filter string) []choice // choices that depend on the filter
	selected           int
}

type choice struct {
	view.Choice
	take func(*model)
}

func (m *model) openPicker(p *picker) {
	p.input = newInput("")
	p.filter()
	p.selected = max(0, slices.IndexFunc(p.shown, func(c choice) bool { return c.Current }))
	m.enter(p)
}

// filter puts the best matches first: a choice with exactly that name, then those whose names start that
// way, and then any that have all the words.
func (p *picker) filter() {
	typed := strings.ToLower(strings.TrimSpace(p.Value()))
	var ranks [3][]choice
	for _, c := range p.all {
		about := strings.ToLower(c.Name + " " + c.Group + " " + c.Summary)
		switch {
		case c.Name == typed:
			ranks[0] = append(ranks[0], c)
		case strings.HasPrefix(c.Name, typed):
			ranks[1] = append(ranks[1], c)
		case !slices.ContainsFunc(strings.Fields(typed), func(word string) bool {
			return !strings.Contains(about, word)
		}):
			ranks[2] = append(ranks[2], c)
		}
	}
	p.shown, p.selected = slices.Concat(ranks[:]...), 0
	if p.more != nil {
		p.shown = append(p.shown, p.more(p.Value())...)
	}
}

func (p *picker) choose(m *model, item int) {
	if item < len(p.shown) {
		p.selected = item
		p.shown[item].take(m)
	}
}

func (p *picker) press(m *model, msg tea.KeyMsg) {
	const page = 10
	move := func(by int) func(*model) {
		return func(*model) { p.selected = max(0, min(p.selected+by, len(p.shown)-1)) }
	}
	keys := keymap{actions: []action{
		unlisted(move(-1), "up", "ctrl+p"),
		unlisted(move(+1), "down", "ctrl+n"),
		unlisted(move(-page), "pgup"),
		unlisted(move(+page), "pgdown"),
		{keyEnter, func(m *model) { p.choose(m, p.selected) }},
		{keyBack, func(m *model) { m.latestOpen++; m.pop() }},
	}}
	if typed := p.Value(); !keys.handle(m, msg) {
		p.edit(msg)
		if p.Value() != typed {
			p.filter()
		}
	}
}

func (p *picker) addToState(_ *model, s *view.State) {
	s.Picker = &view.Picker{Title: p.title, Filter: p.prompt("▶", p.placeholder), Selected: p.selected}
	for _, c := range p.shown {
		s.Picker.Choices = append(s.Picker.Choices, c.Choice)
	}
	s.Keys = hints("type", "to filter", "↑↓", "move", "enter", "choose", "esc", "back")
}

func (m *model) pickDesign() {
	p := &picker{title: "Designs", placeholder: "type to filter"}
	current := m.lane().Heap.Config().Design
	for _, design := range alloc.Designs() {
		p.all = append(p.all, choice{
			view.Choice{Name: string(design), Summary: design.Summary(), Current: design == current},
			func(m *model) { m.pop(); m.pick(workloads.KeyDesign, string(design)) },
		})
	}
	if m.edited.Allocator != "" {
		p.all = append(p.all, choice{
			view.Choice{
				Name: string(alloc.Recorded), Summary: "where " + m.edited.Allocator + " really put each block",
				Current: m.lane().Heap.Config().Record.Inferred(),
			},
			func(m *model) {
				d := m.document
				d.picks = workloads.Settings{workloads.KeyDesign: string(alloc.Recorded)}
				m.pop()
				m.change(d)
			},
		})
	}
	if m.hasOwn {
		p.all = append(p.all, choice{
			view.Choice{
				Name: m.allocators[0].Name(), Summary: "the allocator from the command line", Current: m.showsOwn(),
			},
			func(m *model) {
				d := m.document
				d.picks = nil
				m.pop()
				m.change(d)
			},
		})
	}
	m.openPicker(p)
}
