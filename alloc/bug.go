package alloc

// The kinds of bug: the faults that are a recorded allocator's own.
const (
	Crash       FaultKind = "crash"         // a signal
	Hang        FaultKind = "hang"          // a call that doesn't return
	Abort       FaultKind = "abort"         // it gives up, as with exit or assert
	Overlap     FaultKind = "overlap"       // a new block overlaps a live one
	OutOfBounds FaultKind = "out-of-bounds" // a block or a store lies outside what it holds
	Clobber     FaultKind = "clobber"       // it writes into a live payload
	LostData    FaultKind = "lost-data"     // realloc didn't keep the contents
	NotZeroed   FaultKind = "not-zeroed"    // calloc didn't zero
)

// A Bug is what ended a record. The call that it is in returns a [Fault] of its kind.
type Bug struct {
	Kind    FaultKind
	Call    int
	Site    Site   // the line to blame, if there is one
	Callers []Site // the calls that led to that line, innermost first
	Message string

	Addr, Size int       // the bytes of the heap that it is about, if any
	Victim     int       // the call whose block was harmed, if any
	Readings   []Reading // the last few words that it read, oldest first
}

// A Reading is a word as the allocator read it, and who had put it there.
type Reading struct {
	Word
	Site        Site
	Writer      Act
	WriterKnown bool
}

// Stop ends the record with a bug.
func (r *Record) Stop(b Bug) { r.bug = &b }

// Bug returns what ended the record, or nil. A nil record has none.
func (r *Record) Bug() *Bug {
	if r == nil {
		return nil
	}
	return r.bug
}

// Calls returns how many calls of a trace can be played on the record. The last of them is the one with
// the bug. The start-up is played as part of the first call.
func (b *Bug) Calls() int { return max(b.Call, 1) }
