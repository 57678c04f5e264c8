package model

import (
	"context"
	"errors"
	"iter"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/view"
	"heapscope/workloads/replay"
)

// Run takes over the terminal until the user quits. If standard input is a pipe,
// the keyboard is read from the terminal itself.
func Run(o Options) error {
	// Most of the memory is snapshots and calls. They hold no pointers, so the garbage collector gets
	// through them quickly. Collecting more often therefore costs little, and keeps the peak low.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
	m, err := newModel(o)
	if err != nil {
		return err
	}
	// The renderer paints only on its own timer, so a faster timer shows the first frame sooner. But the
	// timer also runs while paused, so a very fast one would waste processor time.
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithFPS(90))
	defer quitOnHangUp(program)()
	_, err = program.Run()
	if errors.Is(err, tea.ErrInterrupted) {
		return nil
	}
	return err
}

// quitOnHangUp makes SIGHUP end the program cleanly, as Bubble Tea does for SIGTERM. That restores the
// terminal, if it is still there.
func quitOnHangUp(program *tea.Program) (stop func()) {
	hangUp, stop := signal.NotifyContext(context.Background(), syscall.SIGHUP)
	context.AfterFunc(hangUp, program.Quit)
	return stop
}

// AtPeak can be the At of a [Studio]'s options. It means the call at which the most bytes are in use.
const AtPeak = -1

// A Studio draws the player's screens without a terminal.
type Studio struct{ m *model }

// NewStudio sets the player up at a size. Close it when done.
func NewStudio(o Options, width, height int) (*Studio, error) {
	o.Paused = true
	m, err := newModel(o)
	if err != nil {
		return nil, err
	}
	m.width = width
	m.height = height
	m.notice = view.Notice{}
	m.pending = nil
	m.switchTo(m.activity())
	m.player.Prepare(m.trace.Len())
	if o.At == AtPeak {
		o.At = m.lane().Peak()
	}
	m.player.Seek(replay.After(o.At))
	return &Studio{m}, nil
}

// Close frees the player.
func (s *Studio) Close() { s.m.player.Close() }

// Screen draws the whole screen.
func (s *Studio) Screen() *view.Screen { return s.m.draw() }

// Scene draws one scene alone. With a single heap, the comparison is of the four
// policies.
func (s *Studio) Scene(scene view.Scene) *view.Screen {
	if scene == view.CompareScene && !s.m.comparing {
		at := s.m.player.Position()
		s.m.toggleCompare()
		s.m.player.Seek(replay.After(at.Call))
	}
	state := s.m.state()
	state.Scene = scene
	return view.DrawScene(state)
}

// Film plays to the end, and yields each screen with how long it stays.
func (s *Studio) Film() iter.Seq2[*view.Screen, time.Duration] {
	return func(yield func(*view.Screen, time.Duration) bool) {
		m := s.m
		for m.playing = true; ; m.advance() {
			hold := m.hold()
			for ; m.motion.left > 0; m.motion.left -= motionTick {
				hold -= motionTick
				if !yield(m.draw(), motionTick) {
					return
				}
			}
			m.commands = nil // There is no Bubble Tea program to run them.
			if !yield(m.draw(), max(hold, time.Millisecond)) || !m.playing {
				return
			}
		}
	}
}
