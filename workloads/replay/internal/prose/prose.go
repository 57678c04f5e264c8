// Package prose has the sentences that tell what a heap is doing. Each is about
// the heap as it is at that moment. Nothing here runs a call or moves a heap.
package prose

import (
	"fmt"
	"math"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// A Teller speaks of one run of a trace.
type Teller struct {
	Trace *workloads.Trace
	Heap  *alloc.Heap
	Past  Past
	Radix text.Radix
	Name  func(call int) string // what its block goes by
}

// Past is what became of the earlier calls.
type Past interface {
	Pointer(call int) alloc.Pointer // what its variable got
	RefusedFree(call int) int       // the call that tried to free it and could not, or 0
	FreedBy(call int) int           // the call that freed its block, or 0
}

// An Outcome is a call and what came of it, as in replay.
type Outcome struct {
	workloads.Call
	Number   int
	Argument alloc.Pointer
	Result   alloc.Pointer
	Freed    int
	Searched int
	Fault    *alloc.Fault
}

func (t Teller) addr(addr int) string       { return t.unit().Addr(t.Radix, addr) }
func (t Teller) unit() text.Unit            { return text.Unit(t.Trace.Unit) }
func (t Teller) bytes(n int) string         { return t.unit().Bytes(n) }
func (t Teller) request(n uint64) string    { return t.unit().Request(n) }
func (t Teller) size(n int) string          { return t.unit().Int(n) } // with no B
func (t Teller) holds(b alloc.Block) string { return t.bytes(t.Heap.Capacity(b)) }
func (t Teller) line(b alloc.Block) int     { return t.Trace.Call(b.Call).Line }
func (t Teller) design() alloc.Design       { return t.Heap.Config().Design }
func (t Teller) family() alloc.Family       { return t.design().Family() }
func (t Teller) recorded() bool             { return !t.Heap.Knows(alloc.FreeList) }

// name keeps a long variable from crowding a sentence out.
func (t Teller) name(call int) string { return text.Clip(t.Name(call), 32) }

// where is a call's line, with its file if the trace is a recording.
func (t Teller) where(call int) string { return text.Clip(t.Trace.Where(t.Trace.Call(call)), 40) }

// placed is a block's name with its line, unless it is named by that.
func (t Teller) placed(b alloc.Block) string {
	if t.Trace.FileOf(t.Trace.Call(b.Call)) != "" {
		return t.subject(b.Call)
	}
	return fmt.Sprintf("%s (line %d)", t.name(b.Call), t.line(b))
}

// subject is a block's name where a line of source would not do for one.
func (t Teller) subject(call int) string {
	if t.Trace.FileOf(t.Trace.Call(call)) != "" {
		return "the block from " + t.name(call)
	}
	return t.name(call)
}

// opener is the same, to begin a sentence.
func (t Teller) opener(call int) string {
	if t.Trace.FileOf(t.Trace.Call(call)) != "" {
		return "The block from " + t.name(call)
	}
	return t.name(call)
}

// allocator is whose record the heap follows.
func (t Teller) allocator() string { return text.Safe(text.Clip(t.Heap.Config().Record.Name(), 32)) }

// partition names the one that holds an address, after some words, if there are partitions.
func (t Teller) partition(before string, addr int) string {
	number, p := t.Heap.PartitionAt(addr)
	if number == 0 {
		return ""
	}
	return fmt.Sprintf("%spartition %d (%s)", before, number, t.bytes(p.Size))
}

// state says what a neighbour is: "c, in use" or "a hole, at 76".
func (t Teller) state(b alloc.Block) string {
	if b.Used() {
		return t.name(b.Call) + ", in use"
	}
	return "a hole, at " + t.addr(b.Addr)
}

// checkedBytes describes the fields that validation looks at, were a header at addr.
func (t Teller) checkedBytes(addr int) string {
	var parts []string
	for _, f := range t.Heap.HeaderAt(addr) {
		switch f.Kind {
		case alloc.MagicCode, alloc.LetterFlag, alloc.FreeFlag, alloc.UsedFlag, alloc.Tag, alloc.PrevTag:
			parts = append(parts, f.Kind.String()+" "+Decode(t.Radix, f, f.Found))
		}
	}
	return strings.Join(parts, ", ")
}

// Decode writes a field's value as a person would read it.
func Decode(radix text.Radix, f alloc.Field, value uint64) string {
	isLink := f.Kind == alloc.NextLink || f.Kind == alloc.PrevLink
	isCode := f.Kind == alloc.MagicCode || f.Kind == alloc.LetterFlag
	switch {
	case isCode && f.Size == 1 && value > ' ' && value <= '~':
		return fmt.Sprintf("'%c'", rune(value))
	case isCode:
		return fmt.Sprintf("0x%0*X", 2*f.Size, value)
	case f.Kind == alloc.Tag:
		return fmt.Sprintf("%d|%d", value&^1, value&1)
	case f.Kind == alloc.PrevTag:
		return fmt.Sprintf("%d|%d|%d", value&^3, value>>1&1, value&1)
	case isLink && value == math.MaxUint64>>(64-8*f.Size):
		return "NULL"
	case value > math.MaxUint32:
		return fmt.Sprintf("0x%X", value)
	case isLink || f.Kind == alloc.StartAddr:
		return radix.Addr(int(value))
	}
	return fmt.Sprint(value)
}
