package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/course"
	"heapscope/internal/question"
	"heapscope/view"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A quiz stops before each malloc and asks where the block will go. If the trace has a question of its
// own about a call, it asks that instead.
type quiz struct {
	right, asked int
	answered     int         // the latest call that was asked about; earlier ones are not asked again
	verdict      view.Notice // whether the answer about that call was right

	// Making a question takes a seek, so the latest is kept. It is nil if that call has none.
	next     *askedQuestion
	nextCall int
}

func (m *model) toggleQuiz() {
	if q := m.quiz(); q != nil {
		m.notify(fmt.Sprintf("Quiz over: %d of %d right.", q.right, q.asked))
		m.switchTo(watch{})
		return
	}
	m.switchTo(&quiz{})
	m.pause()
	if !m.questionDue() {
		m.togglePlay()
	}
}

// clearAnswer forgets the question and the verdict, which were about another heap. It keeps the score.
func (q *quiz) clearAnswer() { q.nextCall, q.verdict = 0, view.Notice{} }

func (m *model) questionDue() bool {
	q, next := m.quiz(), m.call()+1
	if q == nil || m.pending != nil || !m.player.Settled() || next > m.trace.Len() || next <= q.answered {
		return false
	}
	if q.nextCall != next {
		q.next, q.nextCall = quizQuestion(m.player, next), next
	}
	return q.next != nil
}

func quizQuestion(player *replay.Player, call int) *askedQuestion {
	kind, asked := course.AskedAbout(player.Trace, call)
	if f := player.Trace.Call(call).Func; !asked && (f == workloads.Malloc || f == workloads.Calloc) {
		kind, asked = question.Where, true
	}
	if !asked {
		return nil
	}
	q, ok := course.Ask(player, kind, call)
	if !ok {
		return nil
	}
	return &askedQuestion{Question: q}
}

func (m *model) asking() bool { return !m.playing && m.questionDue() }

func (q *quiz) press(m *model, msg tea.KeyMsg) {
	keys := keymap{actions: []action{unlisted((*model).togglePlay, "enter")}}
	if m.asking() {
		keys = q.next.keys(func(choice int) { q.choose(m, choice) })
		keys.actions = append(keys.actions, unlisted(func(m *model) { q.choose(m, q.next.choice) }, "enter", " "))
	}
	if !keys.handle(m, msg) {
		watch{}.press(m, msg)
	}
}

// choose marks an answer, then plays the call.
func (q *quiz) choose(m *model, choice int) {
	q.next.choice = choice
	q.answered = q.nextCall
	q.nextCall = 0
	q.verdict = q.next.verdict()
	q.asked++
	if !q.verdict.Bad {
		q.right++
	}
	m.player.Forward()
	if m.verdict().Text == "" {
		m.play()
	}
}

// verdict says whether the last answer was right. It is shown only in the last frame of the call that was
// asked about, and playing stops there.
func (m *model) verdict() view.Notice {
	if q := m.quiz(); q != nil && m.call() == q.answered && m.player.Settled() {
		return q.verdict
	}
	return view.Notice{}
}

func (q *quiz) addToState(m *model, s *view.State) {
	watch{}.addToState(m, s)
	s.Quiz = &view.Quiz{Right: q.right, Asked: q.asked, Verdict: m.verdict()}
	if unplayed := m.call() == q.answered && !m.player.Settled(); unplayed && q.asked > 0 {
		s.Quiz.Asked--
		if !q.verdict.Bad {
			s.Quiz.Right--
		}
	}
	switch {
	case m.asking():
		q.next.addTo(s.Quiz)
		s.Keys = hints(q.next.numberKeys(), "answer", "←→", "pick", "enter", "answer", "esc", "end the quiz", "?",
			"help", "q", "quit")
	case s.Quiz.Verdict.Text != "" && !m.playing:
		s.Keys = hints("enter", "go on", "←→", "step", "esc", "end the quiz", "?", "help", "q", "quit")
	}
}
