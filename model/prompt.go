package model

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
	"heapscope/view"
)

// A prompt takes statements of the native format, and a few commands. It stays
// open after a statement, ready for the next.
type prompt struct {
	input
	recalled    int    // how far back in the history the line is from
	draft       string // what was being typed before that
	completions []string
}

func (m *model) openPrompt(start string) {
	m.enter(&prompt{input: newInput(start)})
	m.jump(m.call())
}

func (p *prompt) keys() keymap {
	return keymap{"At the prompt", []action{
		on("tab", "complete a name", p.complete, "tab"),
		on("↑ ↓", "earlier lines", func(m *model) { p.recall(m, +1) }, "up"),
		also(func(m *model) { p.recall(m, -1) }, "down"),
		also(p.submit, "enter"),
		also((*model).pop, "esc"),
		on("alt+b alt+f", "a word back, on", nil),
		on("save FILE", "write a trace", nil),
		on("heap, vs, say", "as in a trace file", nil),
		on("goto N, peak", "jump", nil),
		on("undo, quit", "as u and q", nil),
	}}
}

func (p *prompt) press(m *model, msg tea.KeyMsg) {
	switch line := string(msg.Runes); {
	case p.keys().handle(m, msg):
	case msg.Paste && strings.ContainsAny(line, "\r\n"):
		p.paste(m, line)
	case line == "?" && p.Value() == "":
		m.push(&help{})
	case line != ":" || p.Value() != "": // the prompt is open already
		p.edit(msg)
	}
	p.completions = p.matches(m)
}

// paste runs pasted lines one by one, and stops at the first that is wrong.
func (p *prompt) paste(m *model, lines string) {
	for line := range strings.FieldsFuncSeq(lines, func(r rune) bool { return r == '\r' || r == '\n' }) {
		if m.waits(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(line + "\n"), Paste: true}) {
			continue
		}
		p.set(p.Value() + line)
		if p.submit(m); p.Value() != "" || m.top() != mode(p) {
			return
		}
	}
}

func (p *prompt) dress(m *model, s *view.State) {
	example := "a = malloc(100)"
	if m.trace.Len() > 0 {
		example = "a call, such as free(…), or save FILE"
	}
	line := p.prompt(":", example)
	line.Completions = p.completions
	s.Prompt = &line
	s.Keys = hints("enter", "run", "tab", "complete", "↑↓", "history", "undo", "a line", "save", "FILE", "?",
		"help", "esc", "close")
}

func (p *prompt) recall(m *model, back int) {
	if p.recalled == 0 {
		p.draft = p.Value()
	}
	p.recalled = max(0, min(p.recalled+back, len(m.typedLines)))
	if p.set(p.draft); p.recalled > 0 {
		p.set(m.typedLines[len(m.typedLines)-p.recalled])
	}
}

func (p *prompt) submit(m *model) {
	line := strings.TrimSpace(strings.TrimPrefix(p.Value(), ":"))
	if line == "" {
		m.jump(m.call()) // skip the rest of the animation
		return
	}
	if err := p.obey(m, line); err != nil {
		m.warn(err.Error())
		return
	}
	m.typedLines = append(m.typedLines, line)
	p.set("")
	p.recalled = 0
}

func (p *prompt) obey(m *model, line string) error {
	word, rest, _ := strings.Cut(line, " ")
	if rest = strings.TrimSpace(rest); strings.HasPrefix(rest, "=") {
		return m.run(line) // a variable may have a command's name
	}
	switch strings.ToLower(word) {
	case "save", "w":
		return m.save(typedPath(rest))
	case "undo", "u":
		m.undo()
	case "quit", "q", "exit":
		m.quit()
	case "help":
		m.push(&help{})
	case "peak":
		m.pop()
		m.goToPeak()
	case "goto":
		return m.goToTyped(rest)
	default:
		if strings.Trim(line, "0123456789,") == "" {
			return m.goToTyped(line)
		}
		return m.run(line)
	}
	return nil
}

func (m *model) goToTyped(number string) error {
	call, err := strconv.Atoi(strings.ReplaceAll(number, ",", ""))
	switch {
	case m.trace.Len() == 0:
		return errors.New("there are no calls to go to yet")
	case err != nil || call < 0 || call > m.trace.Len():
		return fmt.Errorf("goto takes a call from 0 to %s", text.Int(m.trace.Len()))
	}
	m.pop()
	m.jump(call)
	return nil
}
