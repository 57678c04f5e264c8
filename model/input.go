package model

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// An input is a line of text that is being edited. Bubbles does the editing. Package view does the
// drawing, so that the line gets the screen's theme and is clipped like everything else.
type input struct{ textinput.Model }

func newInput(text string) input {
	in := input{textinput.New()}
	in.CharLimit = 4096
	in.Cursor.SetMode(cursor.CursorStatic) // Blinking would need ticks even while paused.
	in.Focus()
	in.set(text)
	return in
}

func (in *input) set(text string) {
	in.SetValue(text)
	in.CursorEnd()
}

// A lineEditor is a mode in which a line of text is being typed.
type lineEditor interface{ edit(tea.KeyMsg) }

// edit applies a key to the line. Alt with a letter either moves by words or does nothing; it never types
// the letter.
func (in *input) edit(msg tea.KeyMsg) {
	byWords := key.Matches(msg, in.KeyMap.WordForward, in.KeyMap.WordBackward, in.KeyMap.DeleteWordForward)
	if msg.Type != tea.KeyRunes || !msg.Alt || byWords {
		in.Model, _ = in.Update(msg)
	}
}

func (in *input) prompt(label, placeholder string) view.Prompt {
	return view.Prompt{Label: label, Text: in.Value(), Cursor: in.Position(), Placeholder: placeholder}
}

// typedPath reads a path as a shell would: it removes quotes, and replaces ~ with the home folder.
func typedPath(typed string) string {
	path := strings.Trim(strings.TrimSpace(typed), `"'`)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Clean(home) + path[1:]
	}
	return path
}
