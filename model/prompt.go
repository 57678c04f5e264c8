package model

import (
	"errors"
	"slices"
	"sort"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
	"heapscope/view"
	"heapscope/workloads/formats"
)

// A prompt takes statements of the native format, and a few commands. It stays
// open after a statement, ready for the next.
type prompt struct {
	input
	recalled    int    // how many lines back in the history the current line is from
	draft       string // what was being typed before going back in the history
	completions []string
	openLines   []string // the lines of a loop, a struct or a comment that is still open
}

func (m *model) openPrompt(start string) {
	m.enter(&prompt{input: newInput(start)})
	m.jump(m.call())
}

func (p *prompt) keys() keymap {
	return keymap{"At the prompt", []action{
		on("tab", "complete a name", p.complete, "tab"),
		on("↑ ↓", "earlier lines", func(m *model) { p.recall(m, +1) }, "up"),
		unlisted(func(m *model) { p.recall(m, -1) }, "down"),
		unlisted(p.submit, "enter"),
		unlisted((*model).pop, "esc"),
		on("alt+b alt+f", "a word back, on", nil),
		on("save FILE", "write a trace", nil),
		on("heap, vs, say", "as in a trace file", nil),
		on("for, holes", "a loop; partitions", nil),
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
	case line != ":" || p.Value() != "": // A colon that would open the prompt is ignored.
		p.edit(msg)
	}
	p.completions = p.matches(m)
}

// paste runs pasted lines together, as if they were in a file. A line that is a command is run by itself.
// It stops at the first line that is wrong, and leaves that line in the prompt to be corrected.
func (p *prompt) paste(m *model, pasted string) {
	lines := strings.FieldsFunc(p.Value()+pasted, func(r rune) bool { return r == '\r' || r == '\n' })
	p.set("")
	for len(lines) > 0 && m.top() == mode(p) {
		if m.holdKey(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(strings.Join(lines, "\n") + "\n"), Paste: true}) {
			return
		}
		count := max(1, p.runnableLines(m, lines))
		if !p.enter(m, strings.Join(lines[:count], "\n")) {
			return
		}
		lines = lines[count:]
	}
}

// runnableLines counts how many of the first lines can be run together. They end before a command, or
// before a statement that is wrong. If the very first statement is wrong, it is counted anyway, so that
// running it shows the error.
func (p *prompt) runnableLines(m *model, lines []string) int {
	end := slices.IndexFunc(lines, func(line string) bool { return command(line) != "" })
	if end < 0 {
		end = len(lines)
	}
	try := func(count int) error {
		_, err := m.extend(strings.Join(slices.Concat(p.openLines, lines[:count]), "\n"))
		return err
	}
	wrong := func(err error) bool { return err != nil && !errors.Is(err, formats.ErrUnfinished) }
	if end == 0 || !wrong(try(end)) {
		return end
	}
	firstWrong := sort.Search(end, func(i int) bool { return wrong(try(i + 1)) })
	for count := firstWrong; count > 0; count-- {
		if try(count) == nil {
			return count
		}
	}
	return firstWrong + 1
}

func (p *prompt) addToState(m *model, s *view.State) {
	example := "a = malloc(100), or help"
	if m.trace.Len() > 0 {
		example = "a call, such as free(…), or help"
	}
	line := p.prompt(":", example)
	if len(p.openLines) > 0 {
		line = p.prompt("…", "the rest of "+text.Quote(strings.TrimSpace(p.openLines[0]))+", or esc")
	}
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
	p.set(p.draft)
	if p.recalled > 0 {
		p.set(m.typedLines[len(m.typedLines)-p.recalled])
	}
}

func (p *prompt) submit(m *model) {
	if line := strings.TrimSpace(strings.TrimPrefix(p.Value(), ":")); line != "" {
		p.enter(m, line)
	} else {
		m.jump(max(m.call(), m.stopAfter)) // An empty line skips the rest of the animation.
	}
}

// enter runs one or more lines, and reports whether that went well. Lines that leave a loop or a comment
// open are kept until the rest is typed. If a line is wrong it will be the last, and it stays in the
// prompt to be corrected.
func (p *prompt) enter(m *model, entered string) bool {
	lines := strings.Split(entered, "\n")
	err := p.execute(m, strings.TrimSpace(entered))
	switch last := len(lines) - 1; {
	case errors.Is(err, formats.ErrOpenBlock):
		p.openLines = append(p.openLines, lines...)
	case err != nil:
		m.warn(err.Error())
		p.openLines = append(p.openLines, lines[:last]...)
		p.set(strings.TrimSpace(lines[last]))
		return false
	}
	m.typedLines = append(m.typedLines, lines...)
	p.set("")
	p.recalled = 0
	return true
}
