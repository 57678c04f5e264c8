package model

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/workloads/replay"
)

// Below skipSpeed every frame is shown, that many times faster than usual. From
// there up only whole calls are, that many a second.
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
	i, _ := slices.BinarySearch(speeds, max(skipSpeed, float64(calls)/60))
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
	m.playing, m.through = true, call
	m.schedule()
}

func (m *model) pause() { m.playing, m.through = false, 0 }

func (m *model) togglePlay() {
	switch {
	case m.playing:
		m.pause()
	case m.call() == m.player.End():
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
	if m.speed = speeds[max(0, min(i, len(speeds)-1))]; m.playing {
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
	if m.noticeTime -= msg.held; m.noticeTime <= 0 {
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
	case m.speed >= skipSpeed && (m.through > 0 || m.quiz != nil):
		return 2
	case m.through > 0:
		return min(2*m.speed, skipSpeed/2)
	}
	return m.speed
}

// advance moves on by one tick, and pauses if there is no more to play.
func (m *model) advance() {
	switch {
	case m.questionDue():
		m.pause()
	case m.pace() < skipSpeed:
		m.player.Forward()
	default:
		m.player.Seek(replay.After(m.nextStop(m.call() + int(m.speed*m.skipHold().Seconds()+0.5))))
	}
	if m.call() == m.player.End() || m.through > 0 && m.call() >= m.through && m.player.Settled() {
		m.pause()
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

// frameHolds are how long each kind of frame stays at speed 1.
var frameHolds = map[replay.Step]time.Duration{
	replay.Opening: 1500 * time.Millisecond,
	replay.Pass:    300 * time.Millisecond,
	replay.Reject:  900 * time.Millisecond,
	replay.Check:   700 * time.Millisecond,
}

const usualHold, letterHold = 1300 * time.Millisecond, 25 * time.Millisecond

// readingTime is how long the current call's fault takes to read, or 0.
func (m *model) readingTime() time.Duration {
	for _, lane := range m.player.Lanes {
		if f := lane.Frame(); f.Step == replay.Faulted && m.player.Settled() {
			return usualHold + letterHold*time.Duration(len(f.Sentence))
		}
	}
	return 0
}

// hold is how long the current frame stays. No speed hurries a notable fault.
func (m *model) hold() time.Duration {
	at, reading := m.player.Position(), m.readingTime()
	if call, _ := m.player.NextNotableFault(at.Call - 1); reading > 0 && call == at.Call {
		return time.Duration(float64(reading) / min(m.pace(), 1))
	}
	if m.pace() >= skipSpeed {
		return m.skipHold()
	}
	hold, ok := frameHolds[m.player.Lead().Frame().Step]
	if !ok {
		hold = max(usualHold, reading)
	}
	if caption := m.trace.Caption(at.Call); at.Index == 0 && at.Call > 1 && caption.After == at.Call-1 {
		hold += letterHold * time.Duration(min(len(caption.Text), 200))
	}
	return max(shortestHold, time.Duration(float64(hold)/m.pace()))
}
