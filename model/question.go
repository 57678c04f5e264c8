package model

import (
	"slices"
	"strconv"

	"heapscope/internal/course"
	"heapscope/view"
)

const noChoice = -1

// An askedQuestion is a question on the screen. Lessons and the quiz share it.
type askedQuestion struct {
	course.Question
	choice   int
	revealed bool
}

// verdict says whether the choice was right. A wrong answer, or none, gets the reason too.
func (q *askedQuestion) verdict() view.Notice {
	switch q.choice {
	case q.Answer:
		return view.Notice{Text: "✓ Right: " + q.Truth + "."}
	case noChoice:
		return view.Notice{Text: "The answer: " + q.Truth + ". " + q.Reason}
	}
	return view.Notice{Text: "✗ Not this time: " + q.Truth + ". " + q.Reason, Bad: true}
}

// keys returns the keys that choose an answer. The function given is called with the choice.
func (q *askedQuestion) keys(answer func(choice int)) keymap {
	move := func(by int) func(*model) {
		return func(*model) { q.choice = (max(q.choice, -max(by, 0)) + by + q.Choices()) % q.Choices() }
	}
	try := func(choice int) func(*model) {
		return func(*model) {
			if 0 <= choice && choice < q.Choices() {
				answer(choice)
			}
		}
	}
	fails := slices.Index(q.Others, course.Fails)
	if fails >= 0 {
		fails += q.Holes
	}
	actions := []action{
		on("1 to 9", "answer", nil),
		on("← →", "pick; enter answers", move(-1), "left", "h", "up", "k"),
		unlisted(move(+1), "right", "l", "down", "j", "tab"),
		on("x", `answer "it fails"`, try(fails), "x"),
	}
	for number := 1; number <= 9; number++ {
		actions = append(actions, unlisted(try(number-1), strconv.Itoa(number)))
	}
	return keymap{"At a question", actions}
}

// numberKeys names the keys that answer at once, as in "1-4".
func (q *askedQuestion) numberKeys() string { return "1-" + strconv.Itoa(min(q.Choices(), 9)) }

func (q *askedQuestion) addTo(quiz *view.Quiz) {
	quiz.Asking = true
	quiz.Question = q.Text
	quiz.Choice = q.choice
	quiz.Others = q.Others
	quiz.OnlyOthers = q.Holes == 0
	quiz.Revealed = q.revealed
	quiz.Answer = q.Answer
}

// ask puts a lesson's question, and reports whether it could. No choice is selected, so that enter alone
// gives no answer.
func (m *model) ask(stop course.Stop) bool {
	q, ok := course.Ask(m.player, stop.Ask, stop.Call)
	if ok {
		m.asked = &askedQuestion{Question: q, choice: noChoice}
	}
	return ok
}

// awaitsAnswer reports whether a lesson's question is open.
func (m *model) awaitsAnswer() bool { return m.asked != nil && !m.asked.revealed && m.quiz() == nil }

// answer marks an answer to a lesson's question. With noChoice it only shows the right one, which is
// what a lecturer with a clicker wants.
func (m *model) answer(choice int) {
	q := m.asked
	q.choice = choice
	q.revealed = true
	if choice != q.Answer {
		clear(m.explained) // The frames that show the reason are then told in full.
	}
	if choice != noChoice {
		m.noteAnswer(q.Call, choice == q.Answer)
	}
}
