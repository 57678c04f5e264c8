package alloc

// An EventKind is one step of a call.
type EventKind uint8

// The steps. Each comment says what the event's Block and Other are.
const (
	Searched   EventKind = iota + 1 // the hole found, if any; see Search
	Swept                           // a deferred sweep begins
	Grew                            // the new hole
	Split                           // the part kept, and the rest
	Placed                          // the block whose header is now written
	Zeroed                          // the block that calloc has cleared
	Copied                          // realloc's new block, and its old one
	Resized                         // the block kept in place, and what it was
	InBounds                        // the block that the pointer Addr is in, if any
	HeaderRead                      // the same, with Addr where a header should be
	Released                        // the new hole, and the used block that it was
	Merged                          // the merged hole, and its absorbed upper part
	Wrote                           // the bytes written, as a Block
)

// An Event reports a step of a call.
type Event struct {
	Kind   EventKind
	Block  Block
	Other  Block
	Addr   int
	Search Search
}

// Listen has each step reported to listener, or to nobody if it is nil. While
// the listener runs the call is paused: it may look at the half-changed heap,
// but must not change it.
func (h *Heap) Listen(listener func(Event)) { h.listener = listener }

func (h *Heap) emit(kind EventKind, b, other Block) {
	if h.listener != nil {
		h.listener(Event{Kind: kind, Block: b, Other: other})
	}
}

// emitLoose puts a loose hole in the list and the bytes while the listener looks.
// Its links overwrite whatever the program left there, so once the program has
// written this is done with no listener too: listening must change nothing.
func (h *Heap) emitLoose(kind EventKind, hole, other Block) {
	if h.listener != nil || h.written {
		h.install(hole)
		h.emit(kind, hole, other)
		h.withdraw(hole)
	}
}

func (h *Heap) emitAt(kind EventKind, b Block, addr int) {
	if h.listener != nil {
		h.listener(Event{Kind: kind, Block: b, Addr: addr})
	}
}
