package model

import (
	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
)

// A mode takes over the keyboard and part of the screen.
type mode interface {
	press(m *model, msg tea.KeyMsg)
	dress(m *model, s *view.State)
}

// modes is a stack that is never empty. At the bottom is what the user is doing:
// watching, looking at the history, or taking the quiz. Over that are the prompt,
// the inspector and the like. The top one has the keyboard.
type modes []mode

func (s modes) top() mode      { return s[len(s)-1] }
func (s modes) activity() mode { return s[0] }
func (s modes) covered() bool  { return len(s) > 1 }

func (s *modes) push(next mode) { *s = append(*s, next) }
func (s *modes) pop()           { *s = (*s)[:max(1, len(*s)-1)] }

// switchTo changes the activity, and closes whatever was over it.
func (s *modes) switchTo(activity mode) { *s = modes{activity} }

// quiz returns the quiz, or nil if none is being taken.
func (s modes) quiz() *quiz {
	q, _ := s.activity().(*quiz)
	return q
}

// restart begins the same activity afresh.
func (s modes) restart() {
	if s.quiz() != nil {
		s[0] = &quiz{}
	}
}

// enter makes a mode the only one over the activity, and pauses for it.
func (m *model) enter(only mode) {
	m.pause()
	m.switchTo(m.activity())
	m.push(only)
}
