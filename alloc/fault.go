package alloc

import "fmt"

// A FaultKind names a traced program's mistake or bad luck.
type FaultKind string

// The kinds of fault.
const (
	OutOfMemory   FaultKind = "out-of-memory"  // no fit, and the free bytes together would not do
	Fragmented    FaultKind = "fragmented"     // no fit, though the free bytes together would do
	TooLarge      FaultKind = "too-large"      // even an empty heap could not serve it
	TableFull     FaultKind = "table-full"     // room for the data, but not for its entry
	ZeroSize      FaultKind = "zero-size"      // a request for nothing
	FreeNull      FaultKind = "free-null"      // free(NULL)
	OutsideHeap   FaultKind = "outside-heap"   // the pointer is not into the heap
	NotABlock     FaultKind = "not-a-block"    // into the heap, but not at a payload
	DoubleFree    FaultKind = "double-free"    // the block was already freed
	ForgedHeader  FaultKind = "forged-header"  // payload bytes pass the magic check
	Overflow      FaultKind = "overflow"       // a write leaves the bytes requested
	UseAfterFree  FaultKind = "use-after-free" // a write through a freed pointer
	CorruptHeader FaultKind = "corrupt-header" // the allocator has to read damaged metadata
)

// A Fault is the error that a heap's calls return. It holds the facts that apply
// to its kind, and leaves the telling to the caller.
//
// A faulting call leaves the heap as it was, with two exceptions: a bad write
// does write, and what a deferred sweep has merged stays merged.
type Fault struct {
	Kind        FaultKind
	Addr        int    // the bad pointer, or the damaged field
	Request     uint64 // the bytes asked for or written; 0 if calloc's product overflowed
	Need        int    // the block size that found no room
	FreeBytes   int    // all the free bytes, when there was no room
	LargestHole int    // the most of them in one piece
	Block       Block  // the block that Addr is in or describes, if any
	Damage      Damage // for CorruptHeader
}

func (f *Fault) Error() string {
	switch f.Kind {
	case OutOfMemory, Fragmented, TooLarge, TableFull, ZeroSize:
		return fmt.Sprintf("%s: a request for %d bytes", f.Kind, f.Request)
	}
	return fmt.Sprintf("%s: address %d", f.Kind, f.Addr)
}
