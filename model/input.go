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

// An input is a line being edited. Bubbles does the editing and view the drawing,
// so that the line gets the screen's theme and its clipping.
type input struct{ textinput.Model }

func newInput(text string) input {
	in := input{textinput.New()}
	in.CharLimit = 4096
	in.Cursor.SetMode(cursor.CursorStatic) // a blink would be a tick while paused
	in.Focus()
	in.set(text)
	return in
}

func (in *input) set(text string) {
	in.SetValue(text)
	in.CursorEnd()
}

// A typist is a mode with a line being edited.
type typist interface{ edit(tea.KeyMsg) }

// edit gives alt with a letter to the keys that work by words, and never types it.
func (in *input) edit(msg tea.KeyMsg) {
	byWords := key.Matches(msg, in.KeyMap.WordForward, in.KeyMap.WordBackward, in.KeyMap.DeleteWordForward)
	if msg.Type != tea.KeyRunes || !msg.Alt || byWords {
		in.Model, _ = in.Update(msg)
	}
}

func (in *input) prompt(label, placeholder string) view.Prompt {
	return view.Prompt{Label: label, Text: in.Value(), Cursor: in.Position(), Placeholder: placeholder}
}

// typedPath reads a path as a shell would have: without quotes, and with ~ for home.
func typedPath(typed string) string {
	path := strings.Trim(strings.TrimSpace(typed), `"'`)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Clean(home) + path[1:]
	}
	return path
}
