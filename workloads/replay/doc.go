// Package replay turns a trace and a heap into frames that can be played,
// stepped and sought, with a sentence for each. Drawing is left to view.
//
// There are three layers:
//
//	Runner  makes the calls in order, and keeps what each one returned
//	Lane    one heap that can stand at any frame of any call
//	Player  one to four lanes, in lockstep
//
// The sentences are in internal/prose, the blocks' colours in internal/palette, and
// where the program's pointers lead in internal/pointers.
//
// A lane has two runners. One runs ahead through the trace once, a little at a time; that is called
// preparing it. It leaves behind snapshots, the faults, each block's colour, the history and the terrain.
// The other is the cursor, whose heap is the one on the screen.
//
// Follow a seek to frame 2 of call 500,000:
//
//  1. The cursor restores the last snapshot before the call, unless it is nearer
//     already, and runs the calls in between with nobody listening.
//  2. It starts call 500,000 in a coroutine, with a narrator listening.
//  3. The narrator turns the engine's events into frames, and the coroutine
//     yields at each. At frame 2 it is left paused.
//
// So the heap that the screen draws really is in the middle of the call, and no
// heap is copied for a frame. A step forward resumes the coroutine. A step back
// is a seek, which is why it restores the screen exactly.
package replay
