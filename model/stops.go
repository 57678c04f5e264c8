package model

import (
	"slices"

	"heapscope/internal/course"
	"heapscope/view"
	"heapscope/workloads/replay"
)

// This file moves through a lesson's stops: its pauses, its questions and its ending. In heapscope learn
// the lesson is guided, and waits at each of them. Anywhere else it lingers at a pause, and asks nothing.

const noStop = -1

// A lessonState says where the player is among the stops.
type lessonState struct {
	stops    []course.Stop
	standing int // the stop that the player was brought to, for as long as it stays at that frame
	guided   bool
	asked    *askedQuestion // nil unless that stop is a question
}

// here returns the player's position, in the form that a stop has.
func (m *model) here() replay.Position {
	if m.player.Settled() {
		return replay.After(m.player.Position().Call)
	}
	return m.player.Position()
}

// heeds reports whether the player stops at a stop. A quiz heeds none, because they give answers away.
func (m *model) heeds(stop course.Stop) bool {
	return m.quiz() == nil && (m.guided || stop.Kind == course.AtPause || stop.Kind == course.AtEnding)
}

// currentStop returns the index of the stop on the screen, or noStop. A user who steps to the frame of a
// pause sees that pause too.
func (m *model) currentStop() int {
	here := m.here()
	switch {
	case m.quiz() != nil || m.pending != nil:
		return noStop
	case m.standing != noStop && m.stops[m.standing].At == here:
		return m.standing
	case m.playing:
		return noStop
	case m.atEnd():
		return slices.IndexFunc(m.stops, func(s course.Stop) bool { return s.At == here })
	}
	return slices.IndexFunc(m.stops, func(s course.Stop) bool { return s.At == here && s.Kind == course.AtPause })
}

func (m *model) ending() int { return len(m.stops) - 1 }

func (m *model) atEnding() bool { return m.currentStop() == m.ending() }

// followingStop returns the next stop that will be heeded. That is the ending if there is no other.
func (m *model) followingStop() int {
	here := m.here()
	for i := m.currentStop() + 1; i < m.ending(); i++ {
		if m.heeds(m.stops[i]) && course.Compare(m.stops[i].At, here) >= 0 {
			return i
		}
	}
	return m.ending()
}

// stopIsDue reports whether there is a stop still to be made at this frame. A typed call makes none.
func (m *model) stopIsDue() bool {
	next := m.followingStop()
	return next != m.ending() && m.stops[next].At == m.here() && m.stopAfter == 0
}

// standAt goes to a stop. It reports false if the stop is a question that can't be asked on this heap.
func (m *model) standAt(index int) bool {
	stop := m.stops[index]
	m.pending = nil
	m.player.Seek(stop.At)
	m.standing = index
	m.captionAge = 0
	m.asked = nil
	if stop.Kind == course.AtQuestion && !m.ask(stop) {
		return false
	}
	if m.guided {
		m.pane = ""
	}
	if m.guided || stop.Kind == course.AtEnding {
		m.pause()
	}
	if m.guided && stop.Kind == course.AtEnding {
		m.finishLesson()
	}
	return true
}

// makeDueStop reports whether there was one.
func (m *model) makeDueStop() bool {
	for m.stopIsDue() {
		if m.standAt(m.followingStop()) {
			return true
		}
	}
	return false
}

// leaveStop forgets a stop that the player has moved away from.
func (m *model) leaveStop() {
	if m.standing != noStop && m.stops[m.standing].At != m.here() {
		m.standing = noStop
		m.asked = nil
	}
}

// goOn is what enter does. It plays up to the next stop or, if it is playing already, goes straight there.
func (m *model) goOn() {
	m.guided = m.guided || m.lessonIndex() >= 0 && len(m.allocators) == 0
	switch {
	case m.atEnding():
		m.nextLesson()
	case m.awaitsAnswer():
		m.answer(m.asked.choice)
	case m.reviewIsOver():
		m.reviewNext()
	case m.playing:
		for !m.standAt(m.followingStop()) {
		}
		if m.playing {
			m.schedule()
		}
	default:
		m.playOn()
	}
}

// playOn moves at once, so that the key has an effect that can be seen.
func (m *model) playOn() {
	m.standing = m.currentStop()
	m.playing = true
	m.advance()
	if m.playing {
		m.play()
	}
}

// goBack goes to the stop before this frame, or to the end of the lesson before.
func (m *model) goBack() {
	from := m.currentStop()
	if from == noStop {
		from = m.followingStop()
	}
	for i := from - 1; i >= 0; i-- {
		if m.heeds(m.stops[i]) && m.standAt(i) {
			return
		}
	}
	if m.call() > 0 {
		m.jump(0)
	} else {
		m.previousLesson()
	}
}

// goToEnd goes to a lesson's takeaway if it has one, and otherwise to the closing frame.
func (m *model) goToEnd() {
	if ending := m.stops[m.ending()]; ending.Text != "" && m.heeds(ending) {
		m.standAt(m.ending())
	} else {
		m.jump(m.player.End())
	}
}

// stopState describes the stop on the screen for the view. It returns nil if there is none.
func (m *model) stopState() *view.Stop {
	index := m.currentStop()
	if index == noStop {
		return nil
	}
	stop := m.stops[index]
	if stop.Kind == course.AtEnding && stop.Text == "" {
		return nil
	}
	return &view.Stop{Text: stop.Text, Panes: stop.Panes, Takeaway: stop.Kind == course.AtEnding}
}
