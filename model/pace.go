package model

import (
	"slices"
	"time"

	"heapscope/alloc"
	"heapscope/workloads/replay"
)

// This file says how long each frame stays while playing. A kind of step is told in
// full the first time. After that it gets a few words and a moment, or is passed
// over, and the longer the trace the shorter the moment.

// A stepKind is a kind of step, for the purpose of telling it once.
type stepKind struct {
	stage     alloc.Stage
	step      replay.Step
	shift     int
	leaks     bool
	allocates bool // for the last frame, since a malloc's and a free's differ
}

func kindOf(f replay.Frame) stepKind {
	k := stepKind{stage: f.Stage, step: f.Step, shift: f.Shift, leaks: f.Lost > 0}
	switch f.Stage {
	case alloc.StageMergeBefore, alloc.StageMergeAfter, alloc.StageMergeBuddy:
		k.stage = alloc.StageMergeAfter
		if f.Seam == 0 {
			k.stage = alloc.StageUnlink
		}
	case alloc.StageReturn:
		k.allocates = f.Outcome.Func.Allocates()
	}
	return k
}

// A teller remembers what playing has told so far.
type teller struct {
	told       map[stepKind]bool
	captionAge time.Duration // how long the caption has been up, at speed 1
}

// The times are for speed 1.
const (
	glance      = 400 * time.Millisecond // to notice that something has changed
	letterHold  = 12 * time.Millisecond  // for each letter of a sentence told in full
	faultLetter = 25 * time.Millisecond
	slowLetter  = 45 * time.Millisecond // of a caption or a verdict, which everyone must finish
	openingHold = 1200 * time.Millisecond

	notableRefusals = 3  // how many of the requests that really failed are stopped at
	lessonCalls     = 25 // a trace of up to this many is not hurried
)

// briefHolds are for the steps that have been told before. The others are passed over.
var briefHolds = map[replay.Step]time.Duration{
	replay.Pass:   70 * time.Millisecond,
	replay.Reject: 250 * time.Millisecond,
	replay.Fit:    150 * time.Millisecond,
	replay.Carve:  280 * time.Millisecond,
	replay.Change: 350 * time.Millisecond,
}

var minorStages = []alloc.Stage{alloc.StageUnlink, alloc.StageLink, alloc.StageRelease, alloc.StageMark}

func readingTime(words string, perLetter time.Duration) time.Duration {
	return glance + perLetter*time.Duration(min(len(words), 200))
}

// brief reports whether playing tells the current frame in a few words.
func (m *model) brief() bool {
	f := m.player.Lead().Frame()
	return m.playing && m.pace() < skipSpeed && m.told[kindOf(f)] && f.Step != replay.Faulted
}

// noteTold is called as playing leaves a frame.
func (m *model) noteTold() {
	m.captionAge += m.frameTime()
	if m.captionEnds() {
		m.captionAge = 0
	}
	m.told[kindOf(m.player.Lead().Frame())] = true
}

// frameTime is how long the current frame stays at speed 1. It is 0 for one that is
// passed over.
func (m *model) frameTime() time.Duration {
	f := m.player.Lead().Frame()
	hold := readingTime(f.Sentence, letterHold)
	switch {
	case f.Step == replay.Opening:
		return openingHold
	case m.faultTime() > 0 && m.notableFault():
		hold = m.faultTime()
	case f.Lost > 0 && !m.told[kindOf(f)], (f.Lost > 0 || f.Move > 0) && m.trace.Len() <= lessonCalls && m.through == 0:
		hold = readingTime(f.Sentence, faultLetter)
	case m.told[kindOf(f)]:
		hold = m.briefTime(f)
	}
	if m.captionEnds() {
		hold = max(hold, readingTime(m.player.Caption().Text, slowLetter)-m.captionAge)
	}
	if verdict := m.verdict(); verdict.Text != "" {
		hold = max(hold, readingTime(verdict.Text, slowLetter))
	}
	return hold
}

func (m *model) briefTime(f replay.Frame) time.Duration {
	calls := time.Duration(max(m.trace.Len(), lessonCalls))
	if m.through > 0 {
		calls = lessonCalls
	}
	if m.player.Settled() {
		return max(shortestHold, min(glance*3/4, 16*time.Second/calls))
	}
	hold := briefHolds[f.Step] * lessonCalls / calls
	if (f.Act.Kind != 0 || f.Move > 0) &&
		f.Step == replay.Change { // an allocator's every store is shown, and every assignment
		return max(hold, shortestHold)
	}
	if m.introduced(f.Call) && calls == lessonCalls && !f.Focus.Used() {
		return max(hold, glance*3/4) // the caption is about this call, so no step of it is left out
	}
	if hold < 2*shortestHold || slices.Contains(minorStages, kindOf(f).stage) {
		return 0
	}
	return hold
}

// introduced reports whether a caption comes just before a call.
func (m *model) introduced(call int) bool {
	caption := m.trace.Caption(call)
	return caption.Text != "" && caption.After == call-1
}

// captionEnds reports whether this is the last frame under a caption.
func (m *model) captionEnds() bool {
	f, shown := m.player.Lead().Frame(), m.player.Caption()
	return m.quiz() == nil && (m.player.Settled() || f.Move > 0) && f.Call > 0 && shown.Text != "" &&
		(f.Call <= m.trace.Len() || f.Move > 0) &&
		(shown != m.trace.CaptionAfter(f.Call, f.Move) || f.Call == m.trace.Len() && f.Move == 0)
}

// faultTime is how long the current call's fault takes to read, or 0.
func (m *model) faultTime() time.Duration {
	for _, lane := range m.player.Lanes {
		if f := lane.Frame(); f.Step == replay.Faulted && m.player.Settled() || f.Refusal > 0 {
			return time.Second + readingTime(f.Sentence, faultLetter)
		}
	}
	return 0
}

func (m *model) notableFault() bool {
	if refusal := m.player.Lead().Frame().Refusal; refusal > 0 {
		return refusal <= notableRefusals
	}
	at := m.player.Position().Call
	call, _ := m.player.NextNotableFault(at - 1)
	return call == at
}

// hold is how long the current frame stays. No speed hurries a notable fault.
func (m *model) hold() time.Duration {
	switch {
	case m.faultTime() > 0 && m.notableFault():
		return time.Duration(float64(m.frameTime()) / min(m.pace(), 1))
	case m.pace() >= skipSpeed:
		return m.skipHold()
	}
	return max(shortestHold, time.Duration(float64(m.frameTime())/m.pace()))
}
