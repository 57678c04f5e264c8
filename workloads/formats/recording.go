package formats

import (
	"errors"
	"fmt"
	"math"

	"heapscope/workloads"
)

const recordWithValgrind = "valgrind --trace-malloc=yes ./a.out 2>&1 | heapscope -"

// A recording turns a real program's calls into a trace. The recorded addresses
// only tell which block is which.
type recording struct {
	*builder
	complete   bool // the tool sees every allocation, so a strange pointer is a bug
	live       map[uint64]recordedBlock
	freed      map[uint64]int32 // the last block at each address
	newlyFreed []freedBlock     // not yet in freed, which only a bad pointer needs
	low, high  uint64           // the addresses that blocks have covered
	unplaced   []int            // blocks whose address the log left out
	blocks     int
	unknown    tally
	unseenFree tally
	unreadable tally
	strangers  tally
}

type recordedBlock struct {
	call int
	size uint64
}

func newRecording(b *builder) *recording {
	return &recording{builder: b, live: map[uint64]recordedBlock{}, freed: map[uint64]int32{}, low: math.MaxUint64}
}

type freedBlock struct {
	addr uint64
	call int32
}

// A logged is an allocator call as a log has it.
type logged struct {
	fn          workloads.Func
	ptr         uint64
	count, size uint64
}

// allocated records a call that returned an address. old is realloc's pointer.
func (r *recording) allocated(c logged, old workloads.Ref, addr uint64, label string) {
	if stale, ok := r.live[addr]; ok {
		r.unseenFree.note(r.line)
		r.free(workloads.ResultOf(stale.call))
	}
	block := r.newBlock(c, old, label)
	r.live[addr] = block
	r.low, r.high = min(r.low, addr), max(r.high, addr+block.size)
}

func (r *recording) newBlock(c logged, old workloads.Ref, label string) recordedBlock {
	call := workloads.Call{
		Func: c.fn, Ptr: old, Count: c.count, Size: c.size, Label: label, Keep: old.Origin != workloads.Null,
	}
	if call.Bytes() == 0 { // the real malloc(0) gave a block, and this one wouldn't
		if call.Size = 1; call.Func == workloads.Calloc {
			call.Count = 1
		}
	}
	r.blocks++
	return recordedBlock{r.add(call.Numbered(r.blocks)).Call, call.Bytes()}
}

// take resolves a pointer that is given back. It is NULL if there is nothing to
// replay: the pointer was NULL, or the tool may have missed its allocation.
func (r *recording) take(addr uint64) workloads.Ref {
	if block, ok := r.live[addr]; ok {
		delete(r.live, addr)
		r.newlyFreed = append(r.newlyFreed, freedBlock{addr, int32(block.call)})
		return workloads.ResultOf(block.call)
	}
	switch {
	case addr == 0:
	case r.complete:
		return r.explain(addr)
	default:
		r.unknown.note(r.line)
	}
	return workloads.Ref{}
}

// explain works out what a pointer is, when no live block starts at it.
func (r *recording) explain(addr uint64) workloads.Ref {
	for _, block := range r.newlyFreed {
		r.freed[block.addr] = block.call
	}
	r.newlyFreed = r.newlyFreed[:0]
	if call, ok := r.freed[addr]; ok {
		return workloads.ResultOf(int(call))
	}
	if r.low <= addr && addr < r.high {
		for start, block := range r.live {
			if start < addr && addr-start < block.size {
				return workloads.Ref{Origin: workloads.Result, Call: block.call, Offset: int(addr - start)}
			}
		}
	}
	if len(r.unplaced) > 0 {
		call := r.unplaced[0]
		r.unplaced, r.freed[addr] = r.unplaced[1:], int32(call)
		return workloads.ResultOf(call)
	}
	return workloads.Ref{Origin: workloads.Foreign}
}

func (r *recording) free(ptr workloads.Ref) {
	if ptr.Origin != workloads.Null {
		r.add(workloads.Call{Func: workloads.Free, Ptr: ptr})
	}
}

// returned records a whole call with its result. One that failed is skipped.
func (r *recording) returned(c logged, addr uint64, label string) {
	switch {
	case c.frees():
		r.free(r.take(c.ptr))
	case addr != 0:
		r.allocated(c, r.take(c.ptr), addr, label)
	case c.ptr != 0 && r.live[c.ptr].call == 0 && r.complete: // it failed because its pointer was bad
		r.add(workloads.Call{Func: workloads.Realloc, Ptr: r.explain(c.ptr), Size: c.size})
	}
}

func (c logged) frees() bool {
	return c.fn == workloads.Free || c.fn == workloads.Realloc && c.size == 0 && c.ptr != 0
}

// close gives the warnings, or the advice if the log had nothing to replay.
func (r *recording) close(advice string) error {
	r.unknown.report(r.builder, "skipped %s of an address that the log never allocated; this tool misses some calls",
		"free")
	r.unseenFree.report(r.builder, "added %s that the log missed, since the address was handed out again", "free")
	r.unreadable.report(r.builder, "skipped %s that looked like a call but was incomplete or garbled", "line")
	r.strangers.report(r.builder, "the log has several processes; took the first and skipped %s of the others", "call")
	if r.trace.Len() > 0 {
		return nil
	}
	r.line = 1
	if r.unreadable.count > 0 {
		r.line = r.unreadable.firstLine
		return errors.New("this line looks like a call but is incomplete or garbled, and the log has no other")
	}
	return fmt.Errorf("this log has no allocator calls; record them with: %s", advice)
}
