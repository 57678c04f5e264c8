package model

import (
	"slices"
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
)

// word is the name that ends at the cursor.
func (p *prompt) word() string {
	before := string([]rune(p.Value())[:p.Position()])
	start := strings.TrimRightFunc(before, func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_[].>", r) ||
			r == '-' && strings.Contains(before, "->")
	})
	return before[len(start):]
}

// matches lists what the word could become: inside brackets a live block's name,
// and outside them a function or a command too.
func (p *prompt) matches(m *model) (found []string) {
	const most = 24
	word, line := p.word(), p.Value()
	if line == "" || strings.HasPrefix(line, "save ") || strings.HasPrefix(line, "say ") ||
		strings.HasPrefix(line, "goto ") {
		return nil
	}
	add := func(candidate string) {
		if strings.HasPrefix(candidate, word) && candidate != word && !slices.Contains(found, candidate) {
			found = append(found, candidate)
		}
	}
	if !strings.Contains(line, "(") && word != "" {
		for _, function := range []string{
			"malloc(", "calloc(", "realloc(", "free(", "memset(", "strcpy(", "strdup(", "save ", "undo",
		} {
			add(function)
		}
	}
	if word == "" && !strings.HasSuffix(line, "(") || strings.Contains(line, "malloc(") ||
		strings.Contains(line, "calloc(") {
		return found
	}
	for b := range m.lane().Heap.Blocks(0) {
		if len(found) == most {
			break
		}
		if name := m.variableFor(b); name != "" {
			add(name)
		}
	}
	return found
}

// variableFor is what can be typed for a block, if anything. On the screen it may go by a line of
// source instead.
func (m *model) variableFor(b alloc.Block) string {
	switch {
	case b.Free() || m.lane().Leaked(b):
		return ""
	case m.trace.Pointers && !strings.HasPrefix(m.lane().Name(b), "#"):
		return m.lane().Name(b)
	}
	return m.trace.Call(b.Call).Name()
}

// complete types as much as the matches share, or failing that the first one.
func (p *prompt) complete(m *model) {
	m.jump(max(m.call(), m.through)) // so that a block still being placed counts as live
	matches, word := p.matches(m), p.word()
	if len(matches) == 0 {
		return
	}
	shared := []rune(matches[0])
	for slices.ContainsFunc(matches, func(match string) bool { return !strings.HasPrefix(match, string(shared)) }) {
		shared = shared[:len(shared)-1]
	}
	if string(shared) == word {
		shared = []rune(matches[0])
	}
	p.edit(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(string(shared)[len(word):])})
}
