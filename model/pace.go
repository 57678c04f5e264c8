package model

import (
	"slices"
	"time"

	"heapscope/alloc"
	"heapscope/internal/course"
	"heapscope/workloads/replay"
)

// This file says how long each frame stays on the screen while playing. The first time that a kind of step
// comes up, it is explained in full. After that it gets only a few words and a moment, or is skipped. The
// longer the trace is, the shorter that moment is.

// A stepKind groups together the frames that need only one explanation.
type stepKind struct {
	stage     alloc.Stage
	step      replay.Step
	shift     int
	leaks     bool
	allocates bool // This tells the last frame of a malloc from that of a free.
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

// pacing remembers what has been shown since playing began.
type pacing struct {
	explained  map[stepKind]bool
	captionAge time.Duration // how long the caption has been on the screen, at speed 1
}

// The times are for speed 1.
const (
	leastHold   = 400 * time.Millisecond // the time to notice that something has changed
	letterHold  = 12 * time.Millisecond  // the time for each letter of a full sentence
	faultLetter = 25 * time.Millisecond
	slowLetter  = 45 * time.Millisecond // Everyone must be able to finish reading a caption.
	openingHold = 1200 * time.Millisecond

	notableRefusals = 3  // Playing stops at this many of the requests that really failed.
	lessonCalls     = 25 // A trace of up to this many calls is not hurried.
)

// briefHolds has the times for steps that have been explained before. Any step that is not here is
// skipped.
var briefHolds = map[replay.Step]time.Duration{
	replay.Pass:   70 * time.Millisecond,
	replay.Reject: 250 * time.Millisecond,
	replay.Fit:    150 * time.Millisecond,
	replay.Carve:  280 * time.Millisecond,
	replay.Change: 350 * time.Millisecond,
}

var minorStages = []alloc.Stage{alloc.StageUnlink, alloc.StageLink, alloc.StageRelease, alloc.StageMark}

func readingTime(words string, perLetter time.Duration) time.Duration {
	return leastHold + perLetter*time.Duration(min(len(words), 200))
}

// brief reports whether the current frame gets only a few words.
func (m *model) brief() bool {
	f := m.player.Lead().Frame()
	return m.playing && m.pace() < skipSpeed && m.explained[kindOf(f)] && f.Step != replay.Faulted
}

// noteExplained is called just before playing leaves a frame.
func (m *model) noteExplained() {
	m.captionAge += m.frameTime()
	if m.captionEnds() || m.currentStop() != noStop {
		m.captionAge = 0
	}
	m.explained[kindOf(m.player.Lead().Frame())] = true
}

// frameTime returns how long the current frame stays at speed 1. It is 0 for a frame that is skipped.
func (m *model) frameTime() time.Duration {
	f := m.player.Lead().Frame()
	hold := readingTime(f.Sentence, letterHold)
	switch stop := m.currentStop(); {
	case stop != noStop && m.stops[stop].Kind == course.AtPause:
		return readingTime(m.stops[stop].Text, slowLetter)
	case m.stopIsDue(): // The frame will stay on the screen during the stop.
		hold = leastHold
	case f.Step == replay.Opening:
		return openingHold
	case m.faultTime() > 0 && m.notableFault():
		hold = m.faultTime()
	case f.Lost > 0 && !m.explained[kindOf(f)], (f.Lost > 0 || f.Move > 0) && m.trace.Len() <= lessonCalls && m.stopAfter == 0:
		hold = readingTime(f.Sentence, faultLetter)
	case m.explained[kindOf(f)]:
		hold = m.briefTime(f)
	}
	if m.captionEnds() {
		hold = max(hold, readingTime(m.player.Caption().Text, slowLetter)-m.captionAge)
	}

	return hold
}

func (m *model) briefTime(f replay.Frame) time.Duration {
	calls := time.Duration(max(m.trace.Len(), lessonCalls))
	if m.stopAfter > 0 {
		calls = lessonCalls
	}
	if m.player.Settled() {
		return max(shortestHold, min(leastHold*3/4, 16*time.Second/calls))
	}
	hold := briefHolds[f.Step] * lessonCalls / calls
	if (f.Act.Kind != 0 || f.Move > 0) &&
		f.Step == replay.Change { // An allocator's stores and the program's assignments are never skipped.
		return max(hold, shortestHold)
	}
	if m.hasOwnCaption(f.Call) && calls == lessonCalls && !f.Focus.Used() {
		return max(hold, leastHold*3/4) // The caption is about this call, so none of its steps is skipped.
	}
	if hold < 2*shortestHold || slices.Contains(minorStages, kindOf(f).stage) {
		return 0
	}
	return hold
}

// hasOwnCaption reports whether a caption comes just before a call.
func (m *model) hasOwnCaption(call int) bool {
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

// faultTime returns how long the current call's fault takes to read, or 0 if it has none.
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

// hold returns how long the current frame stays at the current speed. A fault worth seeing gets its full
// time at any speed.
func (m *model) hold() time.Duration {
	switch {
	case m.faultTime() > 0 && m.notableFault(), m.currentStop() != noStop && m.pace() >= skipSpeed:
		return time.Duration(float64(m.frameTime()) / min(m.pace(), 1))
	case m.pace() >= skipSpeed:
		return m.skipHold()
	}
	return max(shortestHold, time.Duration(float64(m.frameTime())/m.pace()))
}
