package alloc

import (
	"errors"
	"fmt"
	"slices"
	"sort"
)

// A Record is what some other allocator did with a trace's calls: the memory that it
// took and gave back, the address that each call returned and, if it was watched, its
// reads and stores. A heap made from [Record.Config] follows it, call for call.
//
// Calls count from 1, and call 0 is the allocator's start-up. Add the acts in the
// order that they happened, and add none once a heap is following. An allocating
// call with no [Record.Place] returned NULL.
//
// Addresses may be anywhere under 2⁶⁰, but the memory held at one time is at most
// 2 GiB, as for any heap.
type Record struct {
	Warnings []string // problems that are not bad enough to be a bug

	name     string
	acts     []act
	calls    []callStart // where each call's acts start, for the calls that have any
	spans    spans       // what the allocator holds after the last act
	held     int
	lent     bool
	inferred bool
	output   map[int]string
	watchedDetails
}

// maxAddr is beyond any processor's address space, and safe to add to.
const maxAddr = 1 << 60

// An act is one thing that the allocator did, packed small since there are millions.
type act struct {
	addr  int
	value uint64
	size  uint32
	site  SiteID
	kind  ActKind
}

func (a act) bytes() Block { return Block{Addr: a.addr, Size: int(a.size)} }

type callStart struct{ call, firstAct int }

// An ActKind is a kind of thing that a recorded allocator does.
type ActKind uint8

// The kinds of act. Each is added by the method of its name.
const (
	GrowAct ActKind = iota + 1
	ShrinkAct
	PlaceAct
	ReadAct
	StoreAct
	WriteAct
	FillAct
	CopyAct
	TouchAct
)

// NewRecord returns an empty record of an allocator with a name, such as "glibc".
func NewRecord(name string) *Record { return &Record{name: name, output: map[int]string{}} }

// Name says whose record it is.
func (r *Record) Name() string { return r.name }

// Len is the number of acts.
func (r *Record) Len() int { return len(r.acts) }

// Reserve makes room for some more acts, so that adding them copies nothing.
func (r *Record) Reserve(acts int) { r.acts = slices.Grow(r.acts, acts) }

// Config returns the settings of a heap that follows the record. None can be changed.
func (r *Record) Config() Config {
	c := Recorded.Config()
	c.Record = r
	return c
}

func (r *Record) checkConfig(c Config) error {
	if c != r.Config() {
		return errors.New("a recorded heap has no settings: it does what its record says")
	}
	return nil
}

// Grow notes that the allocator took memory from the system, as with sbrk or mmap.
func (r *Record) Grow(call, addr, size int) error {
	switch err := r.check(call, addr, size); {
	case err != nil:
		return err
	case r.spans.overlap(addr, size):
		return actError(call, addr, "the allocator holds some of that memory already")
	case r.held+size > maxHeap:
		return actError(call, addr, "the allocator would hold more than 2 GiB, which is the limit")
	}
	r.spans.add(addr, size)
	r.held += size
	return r.add(GrowAct, call, addr, size, 0)
}

// Lend notes that the allocator was handed a segment at address 0 before it started.
// Since it didn't choose the size, its footprint ends with its highest block.
func (r *Record) Lend(size int) error {
	r.lent = true
	return r.Grow(0, 0, size)
}

// Shrink notes that it gave memory back.
func (r *Record) Shrink(call, addr, size int) error {
	switch err := r.check(call, addr, size); {
	case err != nil:
		return err
	case !r.spans.cover(addr, size):
		return actError(call, addr, "the allocator gives back memory that it doesn't hold")
	}
	r.spans.remove(addr, size)
	r.held -= size
	return r.add(ShrinkAct, call, addr, size, 0)
}

// Place notes the address that a call returned, which is the last thing that it does.
func (r *Record) Place(call, addr int) error { return r.add(PlaceAct, call, addr, 1, 0) }

// Placement returns the address that a call returned, unless it returned none.
func (r *Record) Placement(call int) (addr int, returned bool) {
	last := r.actsThrough(call) - 1
	if last < 0 || r.acts[last].kind != PlaceAct || r.callOf(last) != call {
		return 0, false
	}
	return r.acts[last].addr, true
}

// Print notes what the allocator printed during a call.
func (r *Record) Print(call int, text string) { r.output[call] += text }

// Output returns what the allocator printed during a call. The text is raw, so it is not safe to send to a
// terminal.
func (r *Record) Output(call int) string { return r.output[call] }

// Prints reports whether the allocator ever printed.
func (r *Record) Prints() bool { return len(r.output) > 0 }

func (r *Record) add(kind ActKind, call, addr, size int, value uint64) error {
	if err := r.check(call, addr, size); err != nil {
		return err
	}
	if len(r.calls) == 0 || r.calls[len(r.calls)-1].call != call {
		r.calls = append(r.calls, callStart{call, len(r.acts)})
	}
	r.acts = append(r.acts, act{addr, value, uint32(size), r.site, kind})
	return nil
}

func (r *Record) check(call, addr, size int) error {
	latest := 0
	if len(r.calls) > 0 {
		latest = r.calls[len(r.calls)-1].call
	}
	switch {
	case call < latest:
		return actError(call, addr, fmt.Sprint("it comes after an act of call ", latest))
	case call == latest && len(r.acts) > 0 && r.acts[len(r.acts)-1].kind == PlaceAct:
		return actError(call, addr, "that call has returned already")
	case size < 1 || size > maxHeap || addr < 0 || addr > maxAddr-size:
		return actError(call, addr, "the address or the size is out of range")
	}
	return nil
}

func actError(call, addr int, cause string) error {
	return fmt.Errorf("call %d, address %#x: %s", call, addr, cause)
}

// actsThrough counts the acts up to the end of a call.
func (r *Record) actsThrough(call int) int {
	if i := sort.Search(len(r.calls), func(i int) bool { return r.calls[i].call > call }); i < len(r.calls) {
		return r.calls[i].firstAct
	}
	return len(r.acts)
}

// callOf is the call that an act is part of.
func (r *Record) callOf(act int) int {
	return r.calls[sort.Search(len(r.calls), func(i int) bool { return r.calls[i].firstAct > act })-1].call
}
