package prose

import (
	"fmt"

	"heapscope/alloc"
)

// InBounds is the first check on a pointer.
func (t Teller) InBounds(addr int) string {
	return fmt.Sprintf("Check the bounds: the pointer is address %s, which is inside the heap.", t.addr(addr))
}

// HasCheckedHeader reports whether validation has a header to read.
func (t Teller) HasCheckedHeader() bool { return t.checkedBytes(0) != "" }

// HeaderRead is the second check, where there is a header.
func (t Teller) HeaderRead(addr int) string {
	return fmt.Sprintf("Step back %s to %s, where the header should be, and read it: %s.",
		t.bytes(t.Heap.Config().HeaderSize()), t.addr(addr), t.checkedBytes(addr))
}

// LookedUp is the second check where there is none. The block is the one whose
// payload is at the address, if any is.
func (t Teller) LookedUp(addr int, b alloc.Block) string {
	where, found := "among the blocks handed out", "no block starts there"
	switch t.family() {
	case alloc.TableFamily:
		where = "in the table"
	case alloc.NodesFamily:
		where = "in the list of nodes"
	case alloc.BuddyFamily:
		where = "in the tree, which is kept beside the heap"
	}
	if b.Used() {
		found = "a block of " + t.bytes(b.Size) + ", in use"
	} else if b.Free() {
		found = "a block of " + t.bytes(b.Size) + ", free"
	}
	return fmt.Sprintf("Look address %s up %s: %s.", t.addr(addr), where, found)
}

// Released tells of a used block that has become a hole.
func (t Teller) Released(hole, old alloc.Block, byRealloc bool) string {
	name := t.name(old.Call)
	if t.recorded() {
		return fmt.Sprintf("The %s of %s are given up.", t.bytes(old.Size), name)
	}
	verdict := "The pointer is good."
	if byRealloc {
		verdict, name = "Now the old block can go.", "it"
	}
	if t.family() == alloc.OSTEPFamily {
		return fmt.Sprintf("%s Free %s: a hole of %s joins the list, %s.",
			verdict, name, t.bytes(hole.Size), t.order())
	}
	if t.Heap.Config().FreeFooters {
		return fmt.Sprintf("%s Mark %s free, give it a footer, and clear bit 1 of the next header. The hole holds %s.",
			verdict, name, t.holds(hole))
	}
	return fmt.Sprintf("%s Mark %s free: it becomes a hole that holds %s.", verdict, name, t.holds(hole))
}

func (t Teller) order() string {
	return map[alloc.Order]string{
		alloc.AddressOrder: "in address order", alloc.LIFO: "at the front", alloc.FIFO: "at the back",
		alloc.SizeUp: "smallest first", alloc.SizeDown: "largest first",
	}[t.Heap.Config().Order]
}

// Peeked tells how a freed block finds a neighbour, and what it finds.
func (t Teller) Peeked(stage alloc.Stage, hole, other alloc.Block) string {
	before := stage == alloc.StageLookBefore
	switch family := t.family(); {
	case family == alloc.BuddyFamily:
		return t.peekedAtBuddy(hole, other)
	case family == alloc.TagsFamily:
		return t.peekedAtTag(before, hole, other)
	case !other.Exists():
		return t.peekedAtNothing(before)
	}
	ways, known := map[alloc.Family][2]string{
		alloc.ArrayFamily: {
			"No header points back, so sweep from the start to the block before it",
			"Its size leads to the header after it",
		},
		alloc.ArenaFamily: {"Its prev link leads to the block before it", "Its next link leads to the block after it"},
		alloc.TableFamily: {"Look at the entry before it", "Look at the entry after it"},
	}[t.family()]
	if !known {
		ways = [2]string{"Look at the node before it", "Look at the node after it"}
	}
	if before {
		return ways[0] + ": " + t.state(other) + "."
	}
	return ways[1] + ": " + t.state(other) + "."
}

func (t Teller) peekedAtNothing(before bool) string {
	end, side := "last", "after"
	if before {
		end, side = "first", "before"
	}
	if t.Heap.Config().Partitions.Len() > 0 {
		return fmt.Sprintf("It is the %s block of its partition, so there is nothing %s it to merge with.", end, side)
	}
	if t.family() == alloc.ArenaFamily {
		return fmt.Sprintf("It is the %s block of its arena, so there is nothing %s it to merge with.", end, side)
	}
	return fmt.Sprintf("It is the %s block, so there is nothing %s it to merge with.", end, side)
}

func (t Teller) peekedAtTag(before bool, hole, other alloc.Block) string {
	if before && t.Heap.Config().FreeFooters {
		return t.peekedAtPrevBit(hole, other)
	}
	word, addr, sentinel := "header after it", hole.End(), "the epilogue"
	if before {
		_, footer := t.Heap.Framing(hole)
		word, addr, sentinel = "footer before it", hole.Addr-footer, "the prologue"
	}
	tag := t.Heap.HeaderAt(addr)[0]
	read := fmt.Sprintf("Read the %s, at %s: %s.", word, t.addr(addr), Decode(t.Radix, tag, tag.Found))
	switch {
	case other.Free() && before:
		return fmt.Sprintf("%s That block is free, and starts %s back, at %s.",
			read, t.bytes(other.Size), t.addr(other.Addr))
	case other.Free():
		return read + " That block is free."
	case other.Used():
		return fmt.Sprintf("%s That is %s.", read, t.state(other))
	}
	return fmt.Sprintf("%s That is %s, which always counts as used.", read, sentinel)
}

func (t Teller) peekedAtPrevBit(hole, before alloc.Block) string {
	if !before.Free() {
		return "Bit 1 of its own header is 1: the block before it is in use, and has no footer to read."
	}
	return fmt.Sprintf("Bit 1 of its own header is 0, so the block before is free. "+
		"Its footer, at %s, leads %s back, to %s.",
		t.addr(hole.Addr-t.Heap.Config().HeaderSize()), t.bytes(before.Size), t.addr(before.Addr))
}

func (t Teller) peekedAtBuddy(hole, other alloc.Block) string {
	sum := fmt.Sprintf("Its buddy is at address XOR size: %s ^ %s = %s.",
		t.addr(hole.Addr), t.addr(hole.Size), t.addr(hole.Addr^hole.Size))
	switch {
	case other.Size < hole.Size:
		return sum + " That half is split into smaller blocks, so merging stops."
	case other.Used():
		return fmt.Sprintf("%s That is %s, so merging stops.", sum, t.state(other))
	}
	return sum + " It is free, and whole."
}

// Unlinked tells of a hole taken off its list, between two others or none.
func (t Teller) Unlinked(hole, prev, next alloc.Block) string {
	sentence := fmt.Sprintf("Unlink the hole at %s", t.addr(hole.Addr))
	switch {
	case prev.Exists() && next.Exists():
		return fmt.Sprintf("%s: %s and %s now point to each other.", sentence, t.addr(prev.Addr), t.addr(next.Addr))
	case prev.Exists():
		return fmt.Sprintf("%s: %s is now the last in the list.", sentence, t.addr(prev.Addr))
	case next.Exists():
		return fmt.Sprintf("%s: the list's head now points to %s.", sentence, t.addr(next.Addr))
	}
	return sentence + ". That leaves " + t.listFor(hole) + " empty."
}

// Linked tells of a hole put on its list.
func (t Teller) Linked(hole, prev, next alloc.Block) string {
	sentence := fmt.Sprintf("Push the hole at %s on %s", t.addr(hole.Addr), t.listFor(hole))
	switch {
	case prev.Exists() && next.Exists():
		return fmt.Sprintf("%s, %s: between %s and %s.", sentence, t.order(), t.addr(prev.Addr), t.addr(next.Addr))
	case prev.Exists():
		return fmt.Sprintf("%s, %s: after %s.", sentence, t.order(), t.addr(prev.Addr))
	case next.Exists():
		return fmt.Sprintf("%s, %s: before %s.", sentence, t.order(), t.addr(next.Addr))
	}
	return sentence + ". It is the only one there."
}

// Merged tells of two holes that have become one.
func (t Teller) Merged(hole, upper alloc.Block) string {
	pair := t.addr(hole.Addr) + " and " + t.addr(upper.Addr)
	if t.family() == alloc.BuddyFamily {
		return fmt.Sprintf("Merge the buddies at %s into their parent, a block of %s.", pair, t.bytes(hole.Size))
	}
	sum := fmt.Sprintf("Merge the holes at %s: %s + %s = %s",
		pair, t.size(hole.Size-upper.Size), t.size(upper.Size), t.bytes(hole.Size))
	if t.Heap.Capacity(hole) == hole.Size {
		return sum + "."
	}
	return fmt.Sprintf("%s, which holds %s.", sum, t.size(t.Heap.Capacity(hole)))
}
