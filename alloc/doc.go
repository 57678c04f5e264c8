// Package alloc is a heap that you can look inside: one allocator whose parts
// can be swapped to give the designs that systems courses teach.
//
// A [Heap] is made of five things:
//
//	design  a value that picks the metadata layout and the rules (design.go)
//	memory  the heap's bytes, with headers, footers, links and table entries
//	        encoded in them, little-endian (memory.go, metadata.go)
//	ledger  the blocks that are really there, in address order (ledger.go)
//	list    the free blocks in list order, if the design has one (freelist.go)
//	damage  the metadata that the program has written over (damage.go, reads.go)
//
// A real allocator has only the bytes. The ledger is what lets this one stay
// right after a header is trampled, and name a mistake instead of crashing on
// it. [Heap.Check] walks the bytes and holds them to the ledger.
//
// Follow Malloc(100) through a new [Magic] heap of 4,096 bytes:
//
//  1. blockSize adds the 4-byte header: the call needs a block of 104.
//  2. findFit looks at blocks by the placement policy. The first is free and
//     large enough. Had none been, extendHeap would have tried to grow.
//  3. place takes the hole, and split cuts the other 3,992 bytes off as a new
//     free block.
//  4. The header at address 0 is written: size 100, flag 'y', magic '@'. The
//     call returns address 4.
//
// And Free of that pointer:
//
//  1. validate checks the bounds, steps back to the header, and reads the
//     magic and the flag.
//  2. release marks the block free.
//  3. coalesce merges it with its free neighbour and wipes the absorbed header.
//
// Each step is reported as an [Event] to the function given to [Heap.Listen].
// A call that goes wrong returns a [*Fault] and the heap carries on.
//
// Addresses and sizes are ints, and requests are uint64 like C's size_t. A Heap
// serves about a billion calls, and is not safe for concurrent use.
package alloc
