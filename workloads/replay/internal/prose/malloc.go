package prose

import (
	"fmt"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// Sized works out the block that a request needs, in the order that the design does.
func (t Teller) Sized(request, need int) string {
	config := t.Heap.Config()
	sum := request + config.Overhead()
	metadata := text.A(t.bytes(config.HeaderSize())) + " header"
	if footer := config.Overhead() - config.HeaderSize(); footer > 0 {
		metadata += " and " + text.A(t.bytes(footer)) + " footer"
	} else if config.FreeFooters {
		metadata += " and no footer"
	}
	asked, block := t.size(request), t.bytes(need)
	switch {
	case need == request:
		return fmt.Sprintf("There is no header and no rounding, so the block is just the %s asked for.", block)
	case config.Headerless && need < 2*request:
		return fmt.Sprintf("There is no header. %s rounds up to a power of two: a block of %s.", asked, block)
	case config.Headerless:
		return fmt.Sprintf("There is no header, but the smallest block is %s, so %s gets that.", block, asked)
	case sum == request:
		return fmt.Sprintf("%s rounds up to a multiple of %d, and there is no header: a block of %s.",
			asked, config.Align, block)
	case need == sum:
		return fmt.Sprintf("%s plus %s: a block of %s.", asked, metadata, block)
	case t.family() == alloc.OSTEPFamily:
		return fmt.Sprintf("%s rounds up to %s, plus %s: a block of %s.",
			asked, t.size(need-config.Overhead()), metadata, block)
	}
	why := fmt.Sprintf("which rounds up to a multiple of %d:", config.Align)
	if t.family() == alloc.BuddyFamily && need < 2*sum {
		why = "which rounds up to a power of two:"
	} else if t.family() == alloc.BuddyFamily || need-sum >= config.Align {
		why = "but the smallest block is"
	}
	return fmt.Sprintf("%s plus %s is %s, %s %s.", asked, metadata, t.size(sum), why, block)
}

// Swept begins a deferred sweep.
func (Teller) Swept() string {
	return "The search failed, so now the merging that was put off is done, in one sweep."
}

// Grew tells of new memory.
func (t Teller) Grew(hole alloc.Block) string {
	size, addr := t.bytes(hole.Size), t.addr(hole.Addr)
	switch t.family() {
	case alloc.RecordedFamily:
		return fmt.Sprintf("%s takes %s from the system, at %s.", t.allocator(), size, addr)
	case alloc.TableFamily:
		return fmt.Sprintf("No entry fits, so add one for %s of fresh bytes at the high-water mark, %s.", size, addr)
	case alloc.ArenaFamily:
		return fmt.Sprintf("Nothing fits, so get a new arena from the system. Its one hole is at %s.", addr)
	}
	return fmt.Sprintf("Nothing fits, so the heap grows by %s at its end.", size)
}

// Shrank tells of memory that a recorded allocator gave back.
func (t Teller) Shrank(b alloc.Block) string {
	return fmt.Sprintf("%s gives the %s at %s back to the system.", t.allocator(), t.bytes(b.Size), t.addr(b.Addr))
}

// Split tells of a block cut in two. The rest is inherited if it has kept the place
// in the list of the hole that was split.
func (t Teller) Split(kept, rest alloc.Block, inherited bool) string {
	at := t.addr(rest.Addr)
	if t.family() == alloc.BuddyFamily {
		return fmt.Sprintf("Halve the block of %s. The upper half, at %s, is the buddy, and joins the list for %s.",
			t.bytes(2*kept.Size), at, t.size(rest.Size))
	}
	gets := "gets its own header"
	switch family := t.family(); {
	case family == alloc.NodesFamily:
		gets = "gets its own node"
	case family == alloc.TableFamily:
		gets = "gets its own entry"
	case t.design().Listed() && inherited:
		gets = "keeps the hole's place in the list"
	case t.design().Listed():
		gets = "joins " + t.listFor(rest)
	case family == alloc.TagsFamily:
		gets = "gets its own tags"
	}
	return fmt.Sprintf("Split: %s takes the first %s. The rest, at %s, holds %s and %s.",
		t.name(kept.Call), t.bytes(kept.Size), at, t.holds(rest), gets)
}

// Marked tells why a hole was handed out whole.
func (t Teller) Marked(b alloc.Block, need int) string {
	s, rest, andNext := t.Heap.Stats(), b.Size-need, ""
	if t.Heap.Config().FreeFooters {
		andNext = ", and set bit 1 of the next header"
	}
	switch {
	case rest == 0:
		return "The hole is just the right size, so there is no split. Mark it used" + andNext + "."
	case t.Heap.Entries() == s.Live+s.Holes:
		return fmt.Sprintf("The table has no entry for the other %s, so there is no split. Mark it all used.",
			t.bytes(rest))
	case t.family() == alloc.BuddyFamily:
		rest = b.Size / 2
	}
	return fmt.Sprintf("The rest would be %s, and the least worth splitting off is %s. Mark the whole hole used%s.",
		t.bytes(rest), t.size(t.Heap.Config().MinSplit), andNext)
}

// Shifted tells of the table's rows that have moved: down by +1, or up by -1.
func (Teller) Shifted(rows, by int) string {
	moved := "the " + strings.TrimPrefix(text.Count(rows, "entry"), "1 ") + " after it had to shift"
	if by > 0 {
		return "The table is kept in address order. To make room for the new entry, " + moved + " down a row."
	}
	return "The merged hole needs only one entry. To close the gap, " + moved + " up a row."
}

// Zeroed is calloc's extra step.
func (t Teller) Zeroed(b alloc.Block) string {
	return fmt.Sprintf("calloc sets the %s to zero.", t.bytes(b.Requested()))
}

// Copied is realloc's.
func (t Teller) Copied(b, old alloc.Block) string {
	return fmt.Sprintf("Copy %s from the old block at %s to the new one at %s.",
		t.bytes(min(b.Requested(), old.Requested())), t.addr(old.Addr), t.addr(b.Addr))
}

// Resized tells of a realloc that stays in place.
func (t Teller) Resized(b, old alloc.Block) string {
	if b.Size > old.Size {
		return "The free space after the block is enough, so take it in. Nothing moves."
	}
	return fmt.Sprintf("The block already holds %s, so it stays where it is.", t.holds(b))
}
