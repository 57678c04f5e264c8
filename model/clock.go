package model

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/workloads/replay"
)

// At a speed below skipSpeed, every frame is shown, and the speed is a multiple of the normal pace. From
// skipSpeed up, only whole calls are shown, and the speed is the number of calls in a second.
const (
	skipSpeed    = 16
	shortestHold = time.Second / 30
)

var speeds = []float64{0.25, 0.5, 1, 2, 4, 8, 16, 64, 256, 1024, 4096, 16384, 65536, 262144}

// suitableSpeed returns the speed that shows a short trace frame by frame, or a long one in about a
// minute.
func suitableSpeed(calls int) float64 {
	const short = 500
	if calls <= short {
		return 1
	}
	i, _ := slices.BinarySearch(speeds, max(skipSpeed, float64(calls)/50))
	return speeds[min(i, len(speeds)-1)]
}

// A clock ticks only while playing, so a paused model uses no processor time.
type clock struct {
	playing    bool
	speed      float64
	stopAfter  int // the call to stop after; 0 to play to the end
	generation int // A tick from before the clock was last started is ignored.
}

type tickMsg struct {
	generation int
	held       time.Duration
}

func (m *model) play() { m.playThrough(0) }

func (m *model) playThrough(call int) {
	m.playing = true
	m.stopAfter = call
	m.captionAge = 0
	m.schedule()
}

func (m *model) pause() { m.playing, m.stopAfter = false, 0 }

func (m *model) togglePlay() {
	switch {
	case m.playing:
		m.pause()
	case m.atEnd() || m.atEnding() || m.atBug():
		m.goTo(replay.Position{})
		m.standing = noStop
		m.play()
	default:
		m.standing = m.currentStop()
		m.play()
	}
}

func (m *model) changeSpeed(direction int) {
	i, exact := slices.BinarySearch(speeds, m.speed)
	if exact || direction < 0 {
		i += direction
	}
	m.speed = speeds[max(0, min(i, len(speeds)-1))]
	if m.playing {
		m.schedule()
	}
}

func (m *model) schedule() {
	m.generation++
	msg := tickMsg{m.generation, m.hold()}
	m.command(tea.Tick(msg.held, func(time.Time) tea.Msg { return msg }))
}

func (m *model) tick(msg tickMsg) {
	if !m.playing || msg.generation != m.generation {
		return
	}
	m.noticeTime -= msg.held
	if m.noticeTime <= 0 {
		m.notice.Text = ""
	}
	if m.pending == nil {
		m.advance()
	}
	if m.playing {
		m.schedule()
	}
}

// pace returns the speed that applies now. A typed call and a quiz never skip frames. A typed call is also
// played faster, since the user is waiting to type the next one.
func (m *model) pace() float64 {
	switch {
	case m.speed >= skipSpeed && (m.stopAfter > 0 || m.quiz() != nil):
		return 2
	case m.stopAfter > 0:
		return min(2*m.speed, skipSpeed/2)
	}
	return m.speed
}

// advance moves on by one tick, and pauses if there is no more to play.
func (m *model) advance() {
	m.motion.stop()
	switch {
	case m.questionDue():
		m.pause()
	case m.makeDueStop():
		return
	case m.pace() < skipSpeed:
		m.noteExplained()
		m.player.Forward()
		for m.frameTime() == 0 {
			m.player.Forward()
		}
		m.animate(m.hold() * 3 / 4)
	default:
		m.skip()
	}
	m.leaveStop()
	if m.stopAfter > 0 && m.atEnd() { // The typed call should stay on the screen, and not the summary.
		m.player.Back()
		m.pause()
	}
	typedCallIsOver := m.stopAfter > 0 && m.call() >= m.stopAfter && m.player.Settled()
	if m.atEnd() && m.quiz() == nil {
		m.standAt(m.ending())
	}
	if m.atEnd() || m.atBug() || typedCallIsOver || m.verdict().Text != "" {
		m.pause()
	}
}

// atEnd reports whether the player is at the closing frame. Assignments that come after the last call
// share its call number, so the number alone doesn't tell.
func (m *model) atEnd() bool { return m.call() == m.player.End() && m.player.Settled() }

// skip moves on by several whole calls. It stops at each of the first few requests that failed in the real
// program.
func (m *model) skip() {
	stop := m.skipTarget(m.call() + int(m.speed*m.skipHold().Seconds()+0.5))
	if next := m.player.RefusalsSeen() + 1; next <= min(notableRefusals, len(m.trace.Refusals)) &&
		m.player.RefusalAt(next).Call <= stop {
		m.player.Seek(m.player.RefusalAt(next))
	} else if next := m.followingStop(); next != m.ending() && m.stops[next].At.Call <= stop {
		m.player.Seek(m.stops[next].At)
	} else {
		m.player.Seek(replay.After(stop))
	}
}

func (m *model) skipHold() time.Duration {
	return max(shortestHold, time.Duration(float64(time.Second)/m.speed))
}

// skipTarget returns the call to skip to. That is the target, unless there is a fault worth seeing before
// it.
func (m *model) skipTarget(target int) int {
	m.player.Prepare(target)
	if call, ok := m.player.NextNotableFault(m.call()); ok && call < target {
		return call
	}
	return target
}
