package model

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
	"heapscope/workloads/replay"
)

// A motion is the short animation that leads up to a frame. The player is at that frame already, so the
// motion delays nothing, and any key cuts it short.
type motion struct {
	off         bool
	left, total time.Duration
	run         int // Motions are numbered, so that a tick for an earlier one can be ignored.
}

const (
	motionTime = 280 * time.Millisecond
	motionTick = 35 * time.Millisecond
)

type motionMsg struct{ run int }

// share returns how much of the motion is still to come, from 1 down to 0.
func (mo motion) share() float64 {
	if mo.left <= 0 {
		return 0
	}
	return float64(mo.left) / float64(mo.total+motionTick)
}

func (mo *motion) stop() { mo.left = 0 }

// animate starts the motion of a frame that has just been stepped to, if it has any
// and there is time for it.
func (m *model) animate(within time.Duration) {
	moves := func(l *replay.Lane) bool { return view.Moves(l.Frame()) }
	total := min(motionTime, within)
	if m.motion.off || total < 2*motionTick || !slices.ContainsFunc(m.player.Lanes, moves) {
		return
	}
	m.motion.left, m.motion.total = total, total
	m.motion.run++
	m.scheduleMotion()
}

func (m *model) scheduleMotion() {
	msg := motionMsg{m.motion.run}
	m.command(tea.Tick(motionTick, func(time.Time) tea.Msg { return msg }))
}

func (m *model) move(msg motionMsg) {
	if msg.run != m.motion.run || m.motion.left <= 0 {
		return
	}
	m.motion.left -= motionTick
	if m.motion.left > 0 {
		m.scheduleMotion()
	}
}
