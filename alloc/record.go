package alloc

import (
	"errors"
	"fmt"
)

// A Record is what some other allocator did with a trace's calls: the memory that it
// took and gave back, the address that each call returned and, where they are known,
// its stores. A heap made from [Record.Config] follows it, call for call.
//
// Calls count from 1, and call 0 is the allocator's start-up. Add the acts in the
// order that they happened, and add none once a heap is following. An allocating
// call with no [Record.Place] returned NULL.
//
// Addresses may be anywhere under 2⁶⁰, but the memory held at one time is at most
// 2 GiB, as for any heap.
type Record struct {
	name  string
	acts  []act
	spans spans // what the allocator holds after the last act
	held  int
}

// maxAddr is beyond any processor's address space, and safe to add to.
const maxAddr = 1 << 60

// An act is one thing that the allocator did.
type act struct {
	kind       actKind
	call       int
	addr, size int
	value      uint64
}

type actKind uint8

const (
	growAct actKind = iota
	shrinkAct
	storeAct
	placeAct
)

// NewRecord returns an empty record of an allocator with a name, such as "glibc".
func NewRecord(name string) *Record { return &Record{name: name} }

// Name says whose record it is.
func (r *Record) Name() string { return r.name }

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
	a := act{kind: growAct, call: call, addr: addr, size: size}
	switch err := r.check(a); {
	case err != nil:
		return err
	case r.spans.overlap(addr, size):
		return a.errorf("the allocator holds some of that memory already")
	case r.held+size > maxHeap:
		return a.errorf("the allocator would hold more than 2 GiB, which is the limit")
	}
	r.spans.add(addr, size)
	r.held += size
	r.acts = append(r.acts, a)
	return nil
}

// Shrink notes that it gave memory back.
func (r *Record) Shrink(call, addr, size int) error {
	a := act{kind: shrinkAct, call: call, addr: addr, size: size}
	switch err := r.check(a); {
	case err != nil:
		return err
	case !r.spans.cover(addr, size):
		return a.errorf("the allocator gives back memory that it doesn't hold")
	}
	r.spans.remove(addr, size)
	r.held -= size
	r.acts = append(r.acts, a)
	return nil
}

// Store notes that it wrote a little-endian value of 1 to 8 bytes.
func (r *Record) Store(call, addr, size int, value uint64) error {
	a := act{kind: storeAct, call: call, addr: addr, size: size, value: value}
	switch err := r.check(a); {
	case err != nil:
		return err
	case size > 8:
		return a.errorf("a store is at most 8 B")
	}
	r.acts = append(r.acts, a)
	return nil
}

// Place notes the address that a call returned, which is the last thing that it does.
func (r *Record) Place(call, addr int) error {
	a := act{kind: placeAct, call: call, addr: addr, size: 1}
	if err := r.check(a); err != nil {
		return err
	}
	r.acts = append(r.acts, a)
	return nil
}

func (r *Record) check(a act) error {
	var last act
	if len(r.acts) > 0 {
		last = r.acts[len(r.acts)-1]
	}
	switch {
	case a.call < last.call:
		return a.errorf("it comes after an act of call %d", last.call)
	case a.call == last.call && last.kind == placeAct:
		return a.errorf("that call has returned already")
	case a.size < 1 || a.addr < 0 || a.addr > maxAddr || a.size > maxAddr-a.addr:
		return a.errorf("the address or the size is out of range")
	}
	return nil
}

func (a act) errorf(format string, args ...any) error {
	return fmt.Errorf("call %d, address %#x: %s", a.call, a.addr, fmt.Sprintf(format, args...))
}
