package model

import (
	"slices"
	"testing"
	"time"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// These add up the times that the clock is asked to wait. None of them waits.

func TestTheFirstLaunchFailsWithinThirtySeconds(t *testing.T) {
	u := start(t, workloads.Default, Options{})
	var elapsed, untilFault time.Duration
	shown := map[string]time.Duration{}
	for ; u.playing; u.tickOnce() {
		if untilFault == 0 && u.lane().Frame().Step == replay.Faulted {
			untilFault = elapsed
		}
		if u.shows("Split: a") && elapsed > 10*time.Second {
			t.Errorf("the first split comes at %v", elapsed)
		}
		elapsed += u.hold()
		shown[u.trace.Caption(max(1, u.call())).Text] += u.hold()
	}
	if untilFault == 0 || untilFault > 30*time.Second {
		t.Errorf("the failure comes at %v", untilFault)
	}
	for caption, stays := range shown {
		const aLetter = time.Minute / (250 * 6) // at 250 words a minute
		if stays < time.Duration(len(caption))*aLetter {
			t.Errorf("%q stays for %v", caption, stays)
		}
	}
}

func TestMemgrindEndsWithinAMinuteOnEveryDesign(t *testing.T) {
	for _, design := range alloc.Designs() {
		for _, name := range []string{"a", "b", "c", "d", "e", "f"} {
			u := start(t, name, Options{Flags: workloads.Settings{workloads.KeyDesign: string(design)}})
			u.prepareAll()
			var elapsed time.Duration
			for ; u.playing; u.tickOnce() {
				elapsed += u.hold()
			}
			u.sees("Summary", u.trace.Caption(u.call()).Text)
			if elapsed > time.Minute {
				t.Errorf("%s on %s takes %v", name, design, elapsed)
			}
		}
	}
}

func TestAStepIsToldInFullOnceAndWhenPaused(t *testing.T) {
	u := start(t, workloads.Default, Options{})
	var holds []time.Duration
	for ; u.call() < 4; u.tickOnce() {
		if u.lane().Frame().Step != replay.Carve {
			continue
		}
		holds = append(holds, u.hold())
		if u.shows("takes the first 512 B") != (u.call() == 1) {
			t.Errorf("call %d:\n%s", u.call(), u.screen())
		}
		u.hit("space")
		u.sees("takes the first 512 B")
		u.hit("space")
	}
	if len(holds) != 3 || holds[0] < 3*holds[1] {
		t.Errorf("the splits stay for %v", holds)
	}
}

func TestMotionEndsOnTheSteppedFrameAndDelaysNoKey(t *testing.T) {
	const script = "heap magic size=1024\na=malloc(300)\nb=malloc(300)\nc=malloc(300)\nfree(a)\nfree(b)\n"
	moving, hurried, still := start(t, script+"// with motion", paused), start(t, script+"// with motion",
		paused), start(t, script, paused)
	moved := map[alloc.Stage]bool{}
	for still.call() < still.player.End() {
		hurried.hit("right")
		if cmd := still.hit("right"); cmd != nil {
			t.Fatal("there is motion without motion")
		}
		var screens []string
		for cmd := moving.hit("right"); cmd != nil; _, cmd = moving.Update(motionMsg{moving.motion.run}) {
			screens = append(screens, moving.View())
		}
		if len(slices.Compact(screens)) > 2 {
			moved[still.lane().Frame().Stage] = true
		}
		if moving.View() != still.View() || hurried.player.Position() != still.player.Position() {
			t.Fatalf("at %v:\n%s", still.player.Position(), moving.screen())
		}
	}
	if !moved[alloc.StageSearch] || !moved[alloc.StageSplit] || !moved[alloc.StageMergeBefore] {
		t.Errorf("these stages moved: %v", moved)
	}
}
