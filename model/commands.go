package model

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"heapscope/internal/lazy"
	"heapscope/internal/text"
)

// This file runs a line that has been entered at the prompt.

var assignment = lazy.Regexp(`^ *[-+*/]?=`)

// command returns the name of the command that a line gives, or "" if the line is a statement.
func command(line string) string {
	line = strings.TrimSpace(line)
	word, rest, _ := strings.Cut(line, " ")
	word = strings.ToLower(word)
	switch {
	case assignment().MatchString(rest), strings.Contains(line, "\n"):
		return "" // A variable may have the same name as a command.
	case printsAddress().MatchString(line):
		return "printf"
	case line != "" && strings.Trim(line, "0123456789,") == "":
		return "goto"
	}
	return map[string]string{
		"save": "save", "w": "save", "undo": "undo", "u": "undo", "quit": "quit", "q": "quit", "exit": "quit",
		"help": "help", "peak": "peak", "goto": "goto",
	}[word]
}

func (p *prompt) execute(m *model, line string) error {
	_, rest, hasRest := strings.Cut(line, " ")
	name := command(line)
	if len(p.openLines) > 0 {
		name = ""
	}
	switch name {
	case "save":
		return m.save(typedPath(rest))
	case "undo":
		m.undo()
	case "quit":
		m.quit()
	case "help":
		m.push(&help{examples: true})
	case "printf":
		return m.printAddresses(line)
	case "peak":
		m.pop()
		m.goToPeak()
	case "goto":
		if !hasRest {
			rest = line
		}
		return m.goToTyped(strings.TrimSpace(rest))
	default:
		if err := m.run(strings.Join(append(slices.Clip(p.openLines), line), "\n")); err != nil {
			return err
		}
		p.openLines = nil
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
