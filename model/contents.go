package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
	"heapscope/view"
)

// contents lists the course's lessons. If any question was missed, the review comes after the last lesson
// that is not an extra.
type contents struct {
	rows     []choice
	selected int
}

// openContents selects the lesson that is being played, or else the first that is not done.
func (m *model) openContents() {
	index := m.lessonIndex()
	if index < 0 {
		index = m.session.FirstNotDone()
	}
	m.showContents(index)
}

// showContents selects a lesson. The index just after the last required one selects the review, if there
// is one.
func (m *model) showContents(selected int) {
	s, c := m.session, new(contents)
	missed := len(s.Misses())
	for i, lesson := range s.Lessons {
		row := view.Choice{
			Name: fmt.Sprintf("%*d  %s", text.Digits(len(s.Lessons)), i+1, lesson.Title()), Group: lesson.Chapter,
			Summary: s.Status(i), Current: s.Progress.Of(lesson).Done,
		}
		c.rows = append(c.rows, choice{row, func(m *model) { m.startLesson(i) }})
		if i+1 == s.Required() && missed > 0 {
			row = view.Choice{Name: "Try the " + text.Count(missed, "missed question") + " again", Group: "review"}
			c.rows = append(c.rows, choice{row, (*model).startReview})
			if selected > i+1 {
				selected++
			}
		}
	}
	c.selected = min(selected, len(c.rows)-1)
	m.review = nil
	m.enter(c)
	m.warnOfProgress()
}

func (c *contents) choose(m *model, item int) { c.rows[item].take(m) }

func (c *contents) press(m *model, msg tea.KeyMsg) {
	move := func(by int) func(*model) {
		return func(*model) { c.selected = max(0, min(c.selected+by, len(c.rows)-1)) }
	}
	keymap{actions: []action{
		unlisted(move(-1), "up", "k", "pgup"),
		unlisted(move(+1), "down", "j"),
		unlisted(move(-len(c.rows)), "g", "home"),
		unlisted(move(+len(c.rows)), "G", "end"),
		unlisted(func(m *model) { c.choose(m, c.selected) }, "enter", "pgdown", " "),
		unlisted(func(m *model) { m.push(&help{}) }, "?"),
		unlisted((*model).pop, "esc", "L"),
		unlisted((*model).quit, "q"),
	}}.handle(m, msg)
}

func (c *contents) addToState(m *model, s *view.State) {
	s.Contents = &view.Picker{Title: m.courseHeading(), Selected: c.selected}
	for _, row := range c.rows {
		s.Contents.Choices = append(s.Contents.Choices, row.Choice)
	}
	s.Keys = hints("enter", "start", "↑↓", "choose", "?", "help", "q", "quit")
	s.Waiting = true
}

// courseHeading says how far the student has got.
func (m *model) courseHeading() string {
	s, done := m.session, 0
	for _, lesson := range s.Lessons[:s.Required()] {
		if s.Progress.Of(lesson).Done {
			done++
		}
	}
	switch {
	case done == 0:
		return "This course has " + text.Count(s.Required(), "lesson") + ". The enter key takes you through it."
	case done < s.Required():
		return fmt.Sprintf("You have done %d of the %d lessons.", done, s.Required())
	case len(s.Misses()) > 0:
		return "You have done every lesson. What you missed is waiting in the review."
	}
	return "You have finished the course, and have no missed questions left."
}
