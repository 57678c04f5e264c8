package replay

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file has the last frame of each call.

func (n *narrator) showResult(o Outcome) {
	f := Frame{Step: Done, Outcome: o, Focus: n.last}
	switch {
	case !o.Result.IsNull():
		f.Focus = n.Heap.BlockAt(o.Result.Addr())
		n.show(f, "%s", n.allocated(o, f.Focus))
	case o.Freed > 0:
		f.Focus = n.Heap.BlockAt(n.old.Addr)
		n.show(f, "%s is free. %s", n.shortName(o.Freed), n.aftermath(f.Focus))
	case o.Func == workloads.Free:
		n.show(f, "The pointer is NULL, so free does nothing.")
	default:
		n.show(f, "%s writes %s at address %d, within the bytes requested.", o.Func, text.Bytes(o.Size), o.Argument.Addr())
	}
}

func (n *narrator) allocated(o Outcome, b alloc.Block) string {
	name, addr := n.shortName(b.Call), o.Result.Addr()
	switch {
	case o.Freed > 0 && addr == o.Argument.Addr():
		return fmt.Sprintf("%s now has %s, still at address %d.", name, text.Bytes(b.Requested()), addr)
	case o.Freed > 0:
		return fmt.Sprintf("%s now has %s, and has moved from address %d to %d.", name, text.Bytes(b.Requested()), o.Argument.Addr(), addr)
	case o.Func == workloads.Calloc:
		return fmt.Sprintf("Zero the %s. %s gets address %d.", text.Bytes(b.Requested()), name, addr)
	}
	sentence := fmt.Sprintf("%s. %s gets address %d", n.headerWritten(b), name, addr)
	switch slack := b.Size - n.Heap.Config().Overhead() - b.Requested(); {
	case slack > 0 && !n.split:
		return sentence + ", and the whole hole: " + text.Bytes(slack) + " of it are slack."
	case slack > 0:
		return sentence + ", with " + text.Bytes(slack) + " of slack from rounding up."
	}
	return sentence + "."
}

// aftermath says what has become of a freed block, and why no more.
func (n *narrator) aftermath(hole alloc.Block) string {
	switch touches := n.Heap.BlockAt(hole.Addr-1).Free() || n.Heap.BlockAt(hole.End()).Free(); {
	case hole.Size > n.old.Size:
		return fmt.Sprintf("Its bytes are now part of the hole at %d, which holds %s.", hole.Addr, n.holds(hole))
	case !touches:
		return "No hole touches it, so there is nothing to merge."
	case n.Heap.Config().Coalesce == alloc.Never:
		return "It touches another hole, but this heap never merges."
	case n.Heap.Config().Coalesce == alloc.Deferred:
		return "It touches another hole, but merging waits until a search fails."
	case n.design() == alloc.Buddy:
		return fmt.Sprintf("It touches another hole, but only its whole buddy, at %d, could merge with it.", hole.Addr^hole.Size)
	}
	return "It touches another hole, but they are not in that order in the list, so they don't merge."
}

func (n *narrator) showFault(o Outcome) {
	f := Frame{Step: Faulted, Outcome: o, Focus: o.Fault.Block, Pointer: -1}
	switch o.Fault.Kind {
	case alloc.Overflow, alloc.UseAfterFree:
		f.Focus = n.last
	case alloc.NotABlock, alloc.DoubleFree, alloc.ForgedHeader, alloc.CorruptHeader:
		f.Pointer = o.Fault.Addr
	}
	n.show(f, "%s", n.Explain(o))
}
