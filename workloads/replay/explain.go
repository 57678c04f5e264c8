package replay

import (
	"fmt"
	"math"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// Explain names the cause of a fault, with its numbers. Call it before the next Step.
func (r *Runner) Explain(o Outcome) string {
	switch f := o.Fault; f.Kind {
	case alloc.OutOfMemory, alloc.Fragmented, alloc.TableFull, alloc.TooLarge:
		return r.explainNoRoom(o) + r.realloced(o)
	case alloc.ZeroSize:
		return "A request for 0 bytes gets no block, so the call returns NULL."
	case alloc.FreeNull:
		return "NULL points to no block, so there is nothing to free. C allows it."
	case alloc.OutsideHeap:
		return r.explainOutside(o)
	case alloc.NotABlock:
		return fmt.Sprintf("No block starts at address %d: it is %s.", f.Addr, r.locate(f.Addr))
	case alloc.ForgedHeader:
		return fmt.Sprintf("The check was fooled: address %d is %s, but the bytes before it (%s) pass for a header. A real free would wreck the heap.",
			f.Addr, r.locate(f.Addr), r.checkedBytes(f.Addr-r.headerSize()))
	case alloc.DoubleFree:
		return r.explainDoubleFree(o)
	case alloc.Overflow:
		return r.explainOverflow(o) + r.trampled(o)
	case alloc.UseAfterFree:
		return r.explainUseAfterFree(o) + r.trampled(o)
	}
	return r.explainCorruption(o)
}

func (r *Runner) explainNoRoom(o Outcome) string {
	f, config := o.Fault, r.Heap.Config()
	request := text.Bytes(o.Bytes())
	if uint64(f.Need) != o.Bytes() {
		request += " (a block of " + text.Int(f.Need) + ")"
	}
	capped := ""
	if config.Design.Grows() {
		capped = ", and the heap can't grow enough under its cap of " + text.Size(config.Size)
	}
	switch {
	case f.Kind == alloc.Fragmented:
		return fmt.Sprintf("No hole fits %s. %s are free, but the largest piece is %s and holds %s%s.",
			request, text.Bytes(f.FreeBytes), text.Bytes(f.LargestHole), text.Int(r.Heap.Capacity(alloc.Block{Size: f.LargestHole})), capped)
	case f.Kind == alloc.OutOfMemory && f.FreeBytes == 0:
		return fmt.Sprintf("No room for %s: 0 B are free%s.", request, capped)
	case f.Kind == alloc.OutOfMemory:
		return fmt.Sprintf("No room for %s: only %s are free in all%s.", request, text.Bytes(f.FreeBytes), capped)
	case f.Kind == alloc.TableFull:
		return fmt.Sprintf("There is room for %s in the %s not yet touched, but all %d table entries are taken.",
			request, text.Bytes(r.Heap.Stats().Untouched), r.Heap.Entries())
	case o.Func == workloads.Calloc && o.Bytes() == math.MaxUint64:
		return fmt.Sprintf("%s × %s overflows size_t, so calloc refuses.", text.Int(o.Count), text.Int(o.Size))
	}
	return fmt.Sprintf("%s is too large: even when empty, this %s heap serves at most %s.",
		text.Bytes(o.Bytes()), config.Design, text.Bytes(config.LargestRequest()))
}

func (r *Runner) realloced(o Outcome) string {
	if o.Func != workloads.Realloc || o.Argument.IsNull() {
		return ""
	}
	return " The old block stays alive."
}

func (r *Runner) explainOutside(o Outcome) string {
	start, end := r.Heap.Extent()
	switch addr := o.Argument.Addr(); {
	case o.Argument.IsNull() && o.Ptr.Origin == workloads.Result:
		return fmt.Sprintf("%s is NULL, because line %d returned no block, so this pointer is not into the heap.",
			r.shortName(o.Ptr.Call), r.Trace.Call(o.Ptr.Call).Line)
	case o.Argument.IsNull():
		return "The pointer is NULL, which is not in the heap."
	case o.Ptr.Origin == workloads.Foreign:
		return fmt.Sprintf("The pointer is to memory that malloc never gave out, such as the stack. The heap is addresses %d to %d.", start, end-1)
	case start <= addr && addr < end:
		return fmt.Sprintf("Address %d lies between two arenas, outside the heap.", addr)
	}
	return fmt.Sprintf("Address %d is outside the heap, which is addresses %d to %d.", o.Argument.Addr(), start, end-1)
}

func (r *Runner) explainDoubleFree(o Outcome) string {
	f, earlier := o.Fault, r.lastFreeOf(o.Argument.Addr(), o)
	if earlier == 0 {
		return fmt.Sprintf("The block at address %d is already free.", f.Addr)
	}
	subject := fmt.Sprintf("The block at address %d", f.Addr)
	if o.Argument.Call > 0 && o.Argument.Offset == 0 {
		subject = r.shortName(o.Argument.Call)
	}
	sentence := subject + " was already " + r.freedOn(earlier)
	switch {
	case f.Block.Used():
		return sentence + fmt.Sprintf(". Address %d now belongs to %s (line %d), which a real free would corrupt.", f.Addr, r.shortName(f.Block.Call), r.Line(f.Block))
	case r.Heap.Payload(f.Block) != f.Addr:
		return sentence + fmt.Sprintf(", and has since merged into the hole at %d.", f.Block.Addr)
	}
	return sentence + "."
}

// lastFreeOf finds the call that freed the block at a payload address, or 0. A
// pointer usually knows its block; a bare address has to be looked for.
func (r *Runner) lastFreeOf(addr int, o Outcome) int {
	if p := o.Argument; p.Call > 0 && p.Base == addr {
		return int(r.results[p.Call].freedBy)
	}
	const patience = 10000
	for n := o.Number - 1; n > max(0, o.Number-patience); n-- {
		if from := r.results[n]; int(from.origin) == n && int(from.addr) == addr && int(from.freedBy) < o.Number {
			return int(from.freedBy)
		}
	}
	return 0
}

func (r *Runner) freedOn(call int) string {
	c := r.Trace.Call(call)
	if c.Func == workloads.Realloc {
		return fmt.Sprintf("given to realloc on line %d", c.Line)
	}
	return fmt.Sprintf("freed on line %d", c.Line)
}

func (r *Runner) explainOverflow(o Outcome) string {
	b, size := o.Fault.Block, text.Bytes(o.Size)
	if !b.Used() {
		return fmt.Sprintf("%s writes %s at address %d, which is in no block.", o.Func, size, o.Fault.Addr)
	}
	name, offset := r.shortName(b.Call), o.Fault.Addr-r.Heap.Payload(b)
	if offset < 0 {
		return fmt.Sprintf("%s writes %s, starting %s before %s.", o.Func, size, text.Bytes(-offset), name)
	}
	where := "into"
	if offset > 0 {
		where = fmt.Sprintf("at offset %s of", text.Int(offset))
	}
	beyond := o.Size - uint64(max(0, b.Requested()-offset))
	return fmt.Sprintf("%s writes %s %s %s, which asked for %s: %s too many.", o.Func, size, where, name, text.Int(b.Requested()), text.Bytes(beyond))
}

func (r *Runner) explainUseAfterFree(o Outcome) string {
	if o.Argument.Call < 0 {
		return fmt.Sprintf("%s writes %s at address %d, which is free.", o.Func, text.Bytes(o.Size), o.Fault.Addr)
	}
	sentence := fmt.Sprintf("%s writes %s through %s, which was %s.",
		o.Func, text.Bytes(o.Size), r.shortName(o.Argument.Call), r.freedOn(int(r.results[o.Argument.Call].freedBy)))
	if now := r.Heap.BlockAt(o.Fault.Addr); now.Used() {
		sentence += fmt.Sprintf(" Those bytes now belong to %s.", r.shortName(now.Call))
	}
	return sentence
}

// trampled says what metadata a write has damaged.
func (r *Runner) trampled(o Outcome) string {
	var first alloc.Damage
	more := ""
	for _, d := range r.Heap.Damage() {
		switch {
		case d.Write != o.Number:
		case first.Write == 0:
			first = d
		case d.Block != first.Block || d.Part != first.Part:
			more = ", and more"
		}
		if more != "" {
			break
		}
	}
	if first.Write == 0 {
		return ""
	}
	return " It damages " + r.partOf(first) + more + "."
}

func (r *Runner) explainCorruption(o Outcome) string {
	d := o.Fault.Damage
	write := r.Trace.Call(d.Write)
	return fmt.Sprintf("%s has to read %s, but the %s on line %d damaged it: the %s at address %d is %s, not %s.",
		o.Func, r.partOf(d), write.Func, write.Line, d.Kind, d.Addr, Decode(d.Field, d.Found), Decode(d.Field, d.Want))
}

func (r *Runner) partOf(d alloc.Damage) string {
	switch b := r.Heap.BlockAt(d.Block); {
	case b.Used():
		return fmt.Sprintf("the %s of %s", d.Part, r.shortName(b.Call))
	case b.Free():
		return fmt.Sprintf("the %s of the hole at %d", d.Part, b.Addr)
	}
	return "the heap's " + d.Part.String()
}

// locate says what an address is in.
func (r *Runner) locate(addr int) string {
	b := r.Heap.BlockAt(addr)
	switch offset := addr - r.Heap.Payload(b); {
	case !b.Exists():
		return "in a part of the heap that no block covers"
	case b.Free():
		return fmt.Sprintf("inside the hole at %d", b.Addr)
	case offset < 0:
		return "inside the header of " + r.shortName(b.Call)
	default:
		return fmt.Sprintf("%s into %s (line %d)", text.Bytes(offset), r.shortName(b.Call), r.Line(b))
	}
}

// shortName keeps a long variable from crowding a sentence out.
func (r *Runner) shortName(call int) string { return text.Clip(r.Trace.NameOf(call), 32) }

func (r *Runner) headerSize() int { return r.Heap.Config().HeaderSize() }

// checkedBytes describes the fields that validation looks at, were a header at addr.
func (r *Runner) checkedBytes(addr int) string {
	var parts []string
	for _, f := range r.Heap.HeaderAt(addr) {
		switch f.Kind {
		case alloc.MagicCode, alloc.LetterFlag, alloc.FreeFlag, alloc.UsedFlag, alloc.Tag:
			parts = append(parts, f.Kind.String()+" "+Decode(f, f.Found))
		}
	}
	return strings.Join(parts, ", ")
}

// Decode writes a field's value as a person would read it.
func Decode(f alloc.Field, value uint64) string {
	isLink := f.Kind == alloc.NextLink || f.Kind == alloc.PrevLink
	switch {
	case f.Size == 1 && (f.Kind == alloc.MagicCode || f.Kind == alloc.LetterFlag) && value > ' ' && value <= '~':
		return fmt.Sprintf("'%c'", rune(value))
	case f.Kind == alloc.MagicCode || f.Kind == alloc.LetterFlag:
		return fmt.Sprintf("0x%0*X", 2*f.Size, value)
	case f.Kind == alloc.Tag:
		return fmt.Sprintf("%d|%d", value&^1, value&1)
	case isLink && value == math.MaxUint64>>(64-8*f.Size):
		return "NULL"
	case value > math.MaxUint32:
		return fmt.Sprintf("0x%X", value)
	}
	return fmt.Sprint(value)
}
