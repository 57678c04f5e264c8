package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// A mode takes over the keyboard and part of the screen.
type mode interface {
	press(m *model, msg tea.KeyMsg)
	// addToState puts the mode's own part, and its key hints, into what will be drawn.
	addToState(m *model, s *view.State)
}

// modes is a stack that is never empty. At the bottom is the user's activity: watching, looking at the
// history, or taking the quiz. The prompt, the inspector and so on are pushed over that. The mode on top
// has the keyboard.
type modes []mode

func (s modes) top() mode        { return s[len(s)-1] }
func (s modes) activity() mode   { return s[0] }
func (s modes) hasOverlay() bool { return len(s) > 1 }

func (s *modes) push(next mode) { *s = append(*s, next) }
func (s *modes) pop()           { *s = (*s)[:max(1, len(*s)-1)] }

// switchTo changes the activity, and closes whatever was over it.
func (s *modes) switchTo(activity mode) { *s = modes{activity} }

// quiz returns the quiz, or nil if none is being taken.
func (s modes) quiz() *quiz {
	q, _ := s.activity().(*quiz)
	return q
}

// restart begins the same activity again from the start.
func (s modes) restart() {
	if s.quiz() != nil {
		s[0] = &quiz{}
	}
}

// enter pauses, and opens a mode in place of any others that are over the activity.
func (m *model) enter(only mode) {
	m.pause()
	m.switchTo(m.activity())
	m.push(only)
}
