package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/internal/text"
	"heapscope/view"
	"heapscope/workloads"
)

// A quiz stops before each malloc and asks where the block will go.
type quiz struct {
	right, asked int
	answered     int // the latest call that was asked about; earlier ones are not asked again
	choice       int
	verdict      view.Notice // whether the answer about that call was right
}

const (
	answerGrows = "the heap grows"
	answerFails = "it fails"
)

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

// clearAnswer forgets the selection and the verdict, which were about another heap. It keeps the score.
func (q *quiz) clearAnswer() { q.choice, q.verdict = 0, view.Notice{} }

func (m *model) questionDue() bool {
	q, next := m.quiz(), m.call()+1
	if q == nil || m.pending != nil || !m.player.Settled() || next > m.trace.Len() || next <= q.answered {
		return false
	}
	f := m.trace.Call(next).Func
	return f == workloads.Malloc || f == workloads.Calloc
}

func (m *model) asking() bool { return !m.playing && m.questionDue() }

// others lists the answers that are not a hole.
func (q *quiz) others(m *model) []string {
	if heap := m.lane().Heap; heap.Config().Design.Grows() || heap.Entries() > 0 {
		return []string{answerGrows, answerFails}
	}
	return []string{answerFails}
}

func (q *quiz) choices(m *model) int { return m.lane().Heap.Stats().Holes + len(q.others(m)) }

func (q *quiz) keys() keymap {
	move := func(by int) func(*model) {
		return func(m *model) { q.choice = (q.choice + by + q.choices(m)) % q.choices(m) }
	}
	return keymap{"In the quiz", []action{
		on("← →", "pick a hole", move(-1), "left", "h", "up", "k"),
		unlisted(move(+1), "right", "l", "down", "j", "tab"),
		on("enter", "answer", func(m *model) { q.choose(m, q.choice%q.choices(m)) }, "enter", " "),
		on("x", `answer "it fails"`, func(m *model) { q.choose(m, q.choices(m)-1) }, "x"),
	}}
}

func (q *quiz) press(m *model, msg tea.KeyMsg) {
	if !m.asking() || !q.keys().handle(m, msg) {
		watch{}.press(m, msg)
	}
}

// choose marks an answer, then plays the search.
func (q *quiz) choose(m *model, choice int) {
	q.answered = m.call() + 1
	m.player.Prepare(q.answered)
	correct, truth := q.solve(m)
	q.asked++
	q.choice = 0
	q.verdict = view.Notice{Text: "✗ Not this time: " + truth + ".", Bad: true}
	if choice == correct {
		q.right++
		q.verdict = view.Notice{Text: "✓ Right: " + truth + "."}
	}
	m.player.Forward()
	m.play()
}

func (q *quiz) solve(m *model) (choice int, truth string) {
	heap := m.lane().Heap
	switch addr, grew, ok := m.lane().Placement(q.answered); {
	case !ok:
		return q.choices(m) - 1, answerFails
	case grew:
		return q.choices(m) - 2, answerGrows
	default:
		hole := heap.BlockAt(addr - heap.Config().HeaderSize())
		if number, _ := heap.PartitionAt(hole.Addr); number > 0 {
			return heap.Position(hole), fmt.Sprintf("it goes in the %s in partition %d",
				text.Unit(m.trace.Unit).Bytes(hole.Size), number)
		}
		return heap.Position(hole), fmt.Sprintf("it goes in the hole at %s",
			text.Unit(m.trace.Unit).Addr(m.radix(), hole.Addr))
	}
}

// verdict says whether the last answer was right. It is shown only in the last frame of the call that was
// asked about.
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
	if m.asking() {
		s.Quiz.Asking = true
		s.Quiz.Choice = q.choice % q.choices(m)
		s.Quiz.Others = q.others(m)
		s.Keys = hints("←→", "pick", "enter", "answer", "x", "it fails", "esc", "end the quiz", "?",
			"help", "q", "quit")
	}
}
