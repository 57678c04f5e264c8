package alloc

// An author decides where a heap's blocks go. There are two: a designer works by a
// built-in design's rules, and a follower does what a [Record] says. The pointers
// that an author is given have been validated.
type author interface {
	allocate(request uint64) (Block, *Fault)
	resize(old Block, request uint64) (Block, *Fault)
	free(b Block) *Fault
}

// A designer runs the steps that all designs share (malloc.go, free.go and
// realloc.go), and asks the rules wherever they differ.
type designer struct{ *Heap }

// The rules are the questions on which designs differ. The type usual has the usual
// answer to each. A family embeds it, and its file gives only the answers that
// set the family apart.
type rules interface {
	sizing
	territory
	merging
	bookkeeping
	reading
}

// sizing is how large things are.
type sizing interface {
	measure()                       // fill in the heap's shape
	checkSettings() error           // refuse what this family can't hold
	blockSize(request int) int      // the block that serves a request
	capacity(size int) int          // the largest request that a block serves
	cut(b Block, need int) int      // the bytes that the next split takes off b; 0 for none
	tooLarge(request uint64) *Fault // turn down what could never fit
}

// territory is where the memory comes from.
type territory interface {
	start()                              // lay out the empty heap
	grow(need int) (Block, *Fault)       // make a hole when nothing fits
	divide(span Region, addr int) Region // say what a part of that memory is for
	sentinels() []Field                  // the metadata that belongs to no block
}

// merging is what becomes of a freed block.
type merging interface {
	release(b Block)                  // turn a used block into a hole
	coalesce(hole Block) Block        // merge a hole that is not yet listed with its partners
	mergeable(left, right Block) bool // whether two holes that touch are partners
	mergesAcross(addr, need int) bool // whether a hole of need bytes could come to span addr
	reach(b Block, need int) int      // how large b can become without moving
}

// bookkeeping is how blocks are kept track of.
type bookkeeping interface {
	insert(b Block)                 // b begins where no block did
	remove(b Block)                 // b has become part of the block before it
	link(hole Block)                // put a hole on the free list
	unlink(hole Block)              // take it off
	restPlace(rest, hole Block) key // where the rest of a split hole stands in the list
	mergedPlace(hole, left Block) key
}

// reading is which metadata each step depends on. A step asks before it changes
// anything, so that a corrupt header leaves the heap as it was. They are asked
// only when something is damaged.
type reading interface {
	damageToProbe(b Block) *Fault    // a search looks at b
	damageToValidate(b Block) *Fault // free makes sure of b
	damageToSplit(b Block) *Fault
	damageToMerge(b Block) *Fault
}
