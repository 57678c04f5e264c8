// Package model is the player. It is a Bubble Tea model: it takes messages, such as keys and clock
// ticks, changes its state, and asks package view to draw that state. No other package uses Bubble Tea.
//
// # What the model is made of
//
//	document   the trace, the heaps to run it on, and the lines that were typed (document.go)
//	player     the replay of that document, standing at one frame (package replay)
//	modes      a stack of the things that can have the keyboard (modes.go)
//	clock      whether it is playing, and how fast (clock.go, pace.go)
//	lesson     the stop that a lesson is at (stops.go), and its place in the course (learn.go)
//	allocators the user's C code, which is built and run in the background (allocators.go)
//
// Each mode has a file with its own keys: watch.go, history.go, quiz.go, prompt.go, inspector.go,
// picker.go, faults.go, contents.go, help.go and confirm.go. The help page is made from those same lists
// of keys.
//
// # A worked example
//
// Follow a user who presses the colon key and types free(a):
//
//  1. Update gives the key to the mode on top of the stack, which is watch. Its action for ":" pauses
//     the clock and pushes a prompt.
//  2. The prompt is now on top, so it gets the letters, and then enter.
//  3. run (branch.go) makes a copy of the document. In the copy, the trace ends at the current call and
//     has free(a) after that. The old document goes on the undo stack.
//  4. load builds a new player for the copy. If anything had gone wrong so far, the model would still
//     have its old document and player, and would only show the error.
//  5. The clock starts. Each tick moves the player one frame on, and asks for the next tick after as long
//     as that frame takes to read. The ticks stop at the end of the typed call.
//  6. After every message, Bubble Tea calls View. That collects a view.State, lets each mode on the stack
//     add its part, and draws it.
//
// # Slow work
//
// The model has no locks, because only Update ever changes it. A long trace is prepared a little at a
// time, between other messages (prepare.go). Reading a file or running an allocator happens in another
// goroutine, which sends its result back as a message. By then the user may have moved on, so each such
// message says which request it answers, and is ignored if that is no longer the latest.
package model
