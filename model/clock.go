package model

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/workloads/replay"
)

// Below skipSpeed calls are played frame by frame, that many times faster than usual.
// From there up only whole calls are shown, that many a second.
const (
	skipSpeed    = 16
	shortestHold = time.Second / 30
)

var speeds = []float64{0.25, 0.5, 1, 2, 4, 8, 16, 64, 256, 1024, 4096, 16384, 65536, 262144}

// suitableSpeed shows a short trace frame by frame, and a long one in a minute.
func suitableSpeed(calls int) float64 {
	const short = 500
	if calls <= short {
		return 1
	}
	i, _ := slices.BinarySearch(speeds, max(skipSpeed, float64(calls)/50))
	return speeds[min(i, len(speeds)-1)]
}

// A clock runs only while playing: a paused model gets no messages at all.
type clock struct {
	playing bool
	speed   float64
	through int // the call to stop after; 0 to play to the end
	epoch   int // ticks from before the latest start are ignored
}

type tickMsg struct {
	epoch int
	held  time.Duration
}

func (m *model) play() { m.playThrough(0) }

func (m *model) playThrough(call int) {
	m.playing = true
	m.through = call
	m.captionAge = 0
	m.schedule()
}

func (m *model) pause() { m.playing, m.through = false, 0 }

func (m *model) togglePlay() {
	switch {
	case m.playing:
		m.pause()
	case m.atEnd() || m.atBug():
		m.goTo(replay.Position{})
		m.play()
	default:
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
	m.epoch++
	msg := tickMsg{m.epoch, m.hold()}
	m.command(tea.Tick(msg.held, func(time.Time) tea.Msg { return msg }))
}

func (m *model) tick(msg tickMsg) {
	if !m.playing || msg.epoch != m.epoch {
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

// pace is the speed in force. A typed call and a quiz never skip frames, and a
// typed call is brisk, since the user is waiting to type the next.
func (m *model) pace() float64 {
	switch {
	case m.speed >= skipSpeed && (m.through > 0 || m.quiz() != nil):
		return 2
	case m.through > 0:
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
	case m.pace() < skipSpeed:
		m.noteTold()
		m.player.Forward()
		for m.frameTime() == 0 {
			m.player.Forward()
		}
		m.animate(m.hold() * 3 / 4)
	default:
		m.skip()
	}
	if m.through > 0 && m.atEnd() { // what was typed stays on the screen, and not the summary
		m.player.Back()
		m.pause()
	}
	if m.atEnd() || m.atBug() || m.through > 0 && m.call() >= m.through && m.player.Settled() {
		m.pause()
	}
}

// atEnd: assignments after the last call have frames before the closing.
func (m *model) atEnd() bool { return m.call() == m.player.End() && m.player.Settled() }

// skip goes on by whole calls, but stops at the first few requests that really failed.
func (m *model) skip() {
	stop := m.nextStop(m.call() + int(m.speed*m.skipHold().Seconds()+0.5))
	if next := m.player.RefusalsSeen() + 1; next <= min(notableRefusals, len(m.trace.Refusals)) &&
		m.player.RefusalAt(next).Call <= stop {
		m.player.Seek(m.player.RefusalAt(next))
	} else {
		m.player.Seek(replay.After(stop))
	}
}

func (m *model) skipHold() time.Duration {
	return max(shortestHold, time.Duration(float64(time.Second)/m.speed))
}

// nextStop is the call to skip to: the target, or a fault worth seeing before it.
func (m *model) nextStop(target int) int {
	m.player.Prepare(target)
	if call, ok := m.player.NextNotableFault(m.call()); ok && call < target {
		return call
	}
	return target
}
