package replay

import (
	"math"

	"heapscope/alloc"
)

// A Step is what a frame shows.
type Step uint8

// The steps.
const (
	Opening Step = iota // before the first call
	Pass                // a search goes past a used block, or many blocks
	Reject              // it turns a hole down
	Fit                 // it finds a hole that fits
	Check               // a pointer is validated
	Carve               // a block is cut out, but has no header yet
	Change              // the heap changes in some other way
	Done                // the call has returned
	Faulted             // the call has gone wrong
	Closing             // after the last call
)

// A Frame is one picture of a call. It describes the lane's heap as it is now,
// and is valid until the lane moves.
type Frame struct {
	Position
	Step     Step
	Sentence string
	Focus    alloc.Block // the bytes that the sentence is about
	Other    alloc.Block // a second stretch that takes part
	Pointer  int         // the address being checked, or -1
	Search   alloc.Search
	Probed   int     // how many of the search's probes have been shown
	Outcome  Outcome // in a call's last frame
}

// Last reports whether the frame ends its call.
func (f Frame) Last() bool { return f.Step == Opening || f.Step >= Done }

// A Position is a frame of a call. Call 0 is the opening, and the call after the
// trace's last is the closing.
type Position struct{ Call, Index int }

// After is the position of a call's last frame.
func After(call int) Position { return Position{call, math.MaxInt} }
