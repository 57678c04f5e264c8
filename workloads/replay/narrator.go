package replay

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// A narrator turns the events of one call into frames.
type narrator struct {
	*Runner
	call    workloads.Call
	yield   func(Frame) bool
	frames  int
	stopped bool

	last   alloc.Block // the block that the latest event was about
	old    alloc.Block // realloc's old block, or the block freed
	merges int
	split  bool
}

// narrate makes the next call and yields its frames. The call runs to its end
// even if the frames are not wanted.
func (r *Runner) narrate(yield func(Frame) bool) {
	n := &narrator{Runner: r, call: r.Trace.Call(r.done + 1), yield: yield}
	r.Heap.Listen(n.hear)
	o := r.Step()
	r.Heap.Listen(nil)
	if o.Fault != nil {
		n.showFault(o)
	} else {
		n.showResult(o)
	}
}

func (n *narrator) show(f Frame, format string, args ...any) {
	if n.stopped {
		return
	}
	f.Position, f.Sentence = Position{n.done, n.frames}, fmt.Sprintf(format, args...)
	if f.Step != Check && f.Step != Faulted {
		f.Pointer = -1
	}
	n.frames++
	n.stopped = !n.yield(f)
}

func (n *narrator) hear(e alloc.Event) {
	if n.stopped {
		return
	}
	changed := Frame{Step: Change, Focus: e.Block, Other: e.Other}
	switch n.last = e.Block; e.Kind {
	case alloc.Searched:
		n.showSearch(e.Search)
	case alloc.Swept:
		n.show(changed, "The search failed, so now the deferred merging is done, in one sweep.")
	case alloc.Grew:
		n.show(changed, "%s", n.growth(e.Block))
	case alloc.Split:
		n.showSplit(e.Block, e.Other)
	case alloc.Placed:
		if n.call.Func == workloads.Calloc || n.old.Exists() {
			n.show(changed, "%s.", n.headerWritten(e.Block))
		}
	case alloc.Copied:
		n.show(changed, "Copy %s from the old block at %d to the new one at %d.",
			text.Bytes(min(e.Block.Requested(), e.Other.Requested())), e.Other.Addr, e.Block.Addr)
	case alloc.Resized:
		n.showResized(e.Block, e.Other)
	case alloc.InBounds:
		n.show(Frame{Step: Check, Pointer: e.Addr}, "Check the bounds: the pointer is address %d, which is inside the heap.", e.Addr)
	case alloc.HeaderRead:
		n.old = e.Block
		n.showHeaderRead(e)
	case alloc.Released:
		n.show(Frame{Step: Change, Focus: e.Block}, "%s Mark %s free: it becomes a hole that holds %s%s.",
			n.verdict(), n.shortName(e.Other.Call), n.holds(e.Block), n.joinsList())
	case alloc.Merged:
		n.showMerge(e.Block, e.Other)
	}
}

func (n *narrator) holds(b alloc.Block) string { return text.Bytes(n.Heap.Capacity(b)) }
func (n *narrator) design() alloc.Design       { return n.Heap.Config().Design }

func (n *narrator) growth(hole alloc.Block) string {
	switch n.design() {
	case alloc.Table:
		return fmt.Sprintf("No entry fits, so take %s of fresh bytes at the high-water mark, %d.", text.Bytes(hole.Size), hole.Addr)
	case alloc.Sbrk:
		return fmt.Sprintf("Nothing fits, so get a new arena from the system, at %d.", hole.Addr)
	}
	return fmt.Sprintf("Nothing fits, so the heap grows by %s at its end.", text.Bytes(hole.Size))
}

func (n *narrator) showSplit(kept, rest alloc.Block) {
	n.split = true
	f := Frame{Step: Carve, Focus: kept, Other: rest}
	if n.design() == alloc.Buddy {
		n.show(f, "Halve the block of %s. The upper half, at %d, is the lower one's buddy and stays free.", text.Bytes(2*kept.Size), rest.Addr)
		return
	}
	n.show(f, "Split: %s takes the first %s. The rest, at %d, stays free and holds %s.",
		n.shortName(kept.Call), text.Bytes(kept.Size), rest.Addr, n.holds(rest))
}

func (n *narrator) showResized(b, old alloc.Block) {
	if f := (Frame{Step: Carve, Focus: b}); b.Size > old.Size {
		n.show(f, "The free space after the block is enough, so take it in. Nothing moves.")
	} else {
		n.show(f, "The block already holds %s, so it stays where it is.", n.holds(b))
	}
}

func (n *narrator) showMerge(hole, upper alloc.Block) {
	// One free merges at most twice, or up a buddy tree. A sweep can go on and on.
	const most = 12
	if n.merges++; n.merges > most {
		return
	}
	f := Frame{Step: Change, Focus: hole}
	if n.design() == alloc.Buddy {
		n.show(f, "The buddies at %d and %d are both free: merge them into a block of %s.", hole.Addr, upper.Addr, text.Bytes(hole.Size))
		return
	}
	how := "The"
	switch n.design() {
	case alloc.Magic, alloc.Chain:
		how = "The sweep finds that the"
	case alloc.CSAPP, alloc.Explicit, alloc.Segregated:
		how = "The tags show that the"
	}
	n.show(f, "%s holes at %d and %d touch. Merged, they hold %s.", how, hole.Addr, upper.Addr, n.holds(hole))
}

func (n *narrator) showHeaderRead(e alloc.Event) {
	size, read := n.headerSize(), n.checkedBytes(e.Addr)
	f := Frame{Step: Check, Pointer: e.Addr + size, Focus: alloc.Block{Addr: e.Addr, Size: max(size, 1)}}
	if read == "" {
		n.showLookUp(f, e.Block)
		return
	}
	n.show(f, "Step back %s to address %d, where the header should be.", text.Bytes(size), e.Addr)
	n.show(f, "Read the bytes there, % X: %s.", n.Heap.Bytes(e.Addr, min(size, 8)), read)
}

// showLookUp is validation for a design that has no header to check.
func (n *narrator) showLookUp(f Frame, b alloc.Block) {
	where, found := "the list beside the heap", "no block starts there"
	if n.design() == alloc.Table {
		where = "the table"
	}
	if n.Heap.Payload(b) == f.Pointer && b.Exists() {
		f.Focus, found = b, fmt.Sprintf("a block of %s, in use", text.Bytes(b.Size))
		if b.Free() {
			found = fmt.Sprintf("a block of %s, free", text.Bytes(b.Size))
		}
	}
	n.show(f, "Look address %d up in %s: %s.", f.Pointer, where, found)
}

func (n *narrator) verdict() string {
	if n.call.Func == workloads.Realloc {
		return "Now the old block can go."
	}
	return "The pointer is good."
}

func (n *narrator) joinsList() string {
	switch n.Heap.Config().Order {
	case alloc.LIFO:
		return ", at the front of its list"
	case alloc.FIFO:
		return ", at the back of its list"
	}
	return ""
}

func (n *narrator) headerWritten(b alloc.Block) string {
	switch header, footer := n.Heap.Framing(b); {
	case n.design() == alloc.Table:
		return fmt.Sprintf("Write the table entry: start %d, size %d, in use", b.Addr, b.Size)
	case header == 0:
		return fmt.Sprintf("Note the %s at %d as used, beside the heap", text.Bytes(b.Size), b.Addr)
	case footer > 0:
		return fmt.Sprintf("Write the header at %d and the footer at %d", b.Addr, b.End()-footer)
	default:
		return fmt.Sprintf("Write the %s header at %d", text.Bytes(header), b.Addr)
	}
}
