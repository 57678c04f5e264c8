package model

import (
	"testing"

	"heapscope/workloads"
)

// A message may arrive after the thing that it was sent for is over. It must then change nothing.

func TestATickFromBeforeAPauseIsIgnored(t *testing.T) {
	u := start(t, "split", Options{})
	old := tickMsg{u.generation, u.hold()}
	u.hit("space", "space")
	u.Update(old)
	if u.call() != 0 {
		t.Errorf("the old tick moved the player to call %d", u.call())
	}
}

func TestATickOfAnEarlierMotionIsIgnored(t *testing.T) {
	u := start(t, "a = malloc(8)\nb = malloc(8) // with motion", paused)
	for u.motion.run < 2 {
		u.hit("right")
	}
	u.Update(motionMsg{1})
	if u.motion.left != motionTime {
		t.Errorf("%v of the new motion is left", u.motion.left)
	}
}

func TestPreparingAnOldPlayerStopsWhenItIsReplaced(t *testing.T) {
	o := paused
	o.Params.Calls = 3 * quickCalls
	u := start(t, "ramp", o)
	old := u.player
	u.hit("p")
	if _, cmd := u.Update(prepareMsg{old}); cmd != nil || u.player.Prepared() != quickCalls {
		t.Errorf("the old message prepared %d calls", u.player.Prepared())
	}
}

func TestTheResultOfAReplacedJobIsIgnored(t *testing.T) {
	u, _ := startFake(t)
	u.startJob("first", nil)
	old := u.job
	u.startJob("second", nil)
	u.Update(doneMsg{old, func() { t.Error("the old job's result was used") }})
	if u.job == nil {
		t.Error("the old job's result ended the new job")
	}
}

func TestTheHistoryOfAPartlyPreparedTrace(t *testing.T) {
	u := start(t, "f", Options{Paused: true, Flags: workloads.Settings{workloads.KeyDesign: "chain"}}).resize(60, 18)
	u.hit("t")
	u.sees("History", "preparing")
}

func TestTheQuizForgetsItsQuestionAboutACallThatWasReplaced(t *testing.T) {
	u := start(t, "a = malloc(100)\nb = malloc(100)", Options{Quiz: true, At: 1, Paused: true})
	u.sees("Predict")
	u.hit(":", "b = malloc(4000)", "enter", "enter", "esc", "up", "x")
	u.playOut()
	u.sees("✓ Right: it fails")
}
