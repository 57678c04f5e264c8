package cc

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"slices"

	"heapscope/workloads"
)

// The usual limits on an allocator's memory.
const (
	usualCap     = 512 << 20
	usualCap32   = 256 << 20
	usualSegment = 256 << 20 // for an init function that is given one
	usualRegion  = 1 << 20   // for one that is given only a size, and may write all of it
)

// MaxSize is the most memory that an allocator can be allowed.
const MaxSize = 1 << 30

// A staticHeap is an array of the allocator's own.
type staticHeap struct {
	name          string
	at            int64 // from hs_anchor
	size          uint64
	before, after uint64 // the bytes beside it that are no variable's
}

// hasSegment reports whether its heap is one that the driver hands it.
func (p *program) hasSegment() bool { return p.entries[initRole].takesSegment() && p.array.size == 0 }

// initSize is what an init function is told, if it asks.
func (p *program) initSize() int {
	if p.entries[initRole].takesSegment() {
		return cmp.Or(p.size, usualSegment)
	}
	return cmp.Or(p.size, usualRegion)
}

// memoryCap is the most that sbrk and mmap hand out.
func (p *program) memoryCap() int {
	usual := usualCap
	if p.pointerSize == 4 {
		usual = usualCap32
	}
	if p.entries[initRole].takesSize() {
		return max(usual, p.initSize()+usualRegion) // it may round up, or add a header
	}
	return cmp.Or(p.size, usual)
}

func (p *program) room() int {
	switch {
	case p.array.size > 0:
		return int(p.array.size)
	case p.entries[initRole].takesSize():
		return p.initSize()
	}
	return p.size
}

// findHeap runs the program for the first time. If a block comes back from outside all
// that sbrk and mmap gave, and is in a variable, then that variable is the heap.
func (b builder) findHeap(ctx context.Context) error {
	trace := new(workloads.Trace)
	for _, size := range []uint64{8, 1, 64, 1024} {
		trace.Append(workloads.Call{Size: size})
	}
	r := run{program: b.program, trace: trace, hang: 5 * lookLimit} // its start-up may clear the whole array
	report, err := r.execute(ctx, nil)
	if err != nil && b.narrow && ctx.Err() == nil {
		if _, missing := exec.LookPath(emulator); missing != nil {
			return errCantRun32Bits
		}
		b.program.command = append([]string{emulator}, b.program.command...)
		report, err = r.execute(ctx, nil)
	}
	if err != nil || report.Bug != blockOutside {
		return err
	}
	i := b.variableWith(report)
	if i < 1 {
		return nil // it is a bug, which any trace will show
	}
	s, previous := b.symbols[i], b.symbols[i-1]
	if s.size > MaxSize {
		return fmt.Errorf("%s: its heap, %s, is over 1 GiB, which is the limit", b.name, s.name)
	}
	b.array = staticHeap{name: s.name, at: int64(s.addr - b.anchor), size: s.size, after: padding}
	b.array.before = min(padding, s.addr-min(s.addr, previous.addr+previous.size))
	if i+1 < len(b.symbols) {
		b.array.after = min(padding, max(b.symbols[i+1].addr, s.addr+s.size)-s.addr-s.size)
	}
	return nil
}

// variableWith finds the symbol that has all of a block that was outside the heap, or -1.
func (p *program) variableWith(r report) int {
	addr := r.Base + uint64(r.At) - r.Anchor + p.anchor
	if p.pointerSize == 4 {
		addr = uint64(uint32(addr))
	}
	return slices.IndexFunc(p.symbols, func(s dataSymbol) bool {
		return addr-s.addr < s.size && r.Size <= s.size-(addr-s.addr)
	})
}

// secondHeap refuses an allocator that hands out blocks from another variable too, rather
// than blame it.
func (p *program) secondHeap(r report) error {
	i := p.variableWith(r)
	if r.Bug != blockOutside || i < 0 {
		return nil
	}
	return fmt.Errorf("%s returns a block in its variable %s in call %d, and earlier ones from %s. "+
		"If that is meant, heapscope can't follow it: it takes one heap", p.name, p.symbols[i].name, r.Call,
		cmp.Or(p.array.name, "the system"))
}
