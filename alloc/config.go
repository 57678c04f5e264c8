package alloc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// A Policy chooses among the free blocks that fit.
type Policy string

// The placement policies. Best and worst fit give a tie to the earlier block.
const (
	FirstFit Policy = "first"
	NextFit  Policy = "next"
	BestFit  Policy = "best"
	WorstFit Policy = "worst"
)

// Policies lists every placement policy.
func Policies() []Policy { return []Policy{FirstFit, NextFit, BestFit, WorstFit} }

// Coalescing says when free neighbours are merged.
type Coalescing string

// The times to merge.
const (
	Immediate Coalescing = "immediate" // at each free
	Deferred  Coalescing = "deferred"  // in one sweep, when a search fails
	Never     Coalescing = "never"
)

// Coalescings lists every time to merge.
func Coalescings() []Coalescing { return []Coalescing{Immediate, Deferred, Never} }

// An Order says where a freed block joins the free list.
type Order string

// The free-list orders.
const (
	AddressOrder Order = "address"
	LIFO         Order = "lifo"
	FIFO         Order = "fifo"
	SizeUp       Order = "size-up"
	SizeDown     Order = "size-down"
)

// Orders lists every free-list order.
func Orders() []Order { return []Order{AddressOrder, LIFO, FIFO, SizeUp, SizeDown} }

// Resizing says how realloc works.
type Resizing string

// The ways to realloc.
const (
	Move    Resizing = "move"     // allocate, copy, free
	InPlace Resizing = "in-place" // first try a split, or the free block next door
)

// Resizings lists every way to realloc.
func Resizings() []Resizing { return []Resizing{Move, InPlace} }

// A Config is a design with its settings. Start from [Design.Config] and change
// what you need.
type Config struct {
	Design   Design
	Size     int // the heap's bytes, or their cap if the design grows
	Policy   Policy
	Coalesce Coalescing
	Order    Order
	Align    int // payload addresses are multiples of this; OSTEP only rounds requests
	MinSplit int // the smallest rest, metadata included, that is split off
	Realloc  Resizing
	Header   int // OSTEP only: the bytes before each used block
	Base     int // OSTEP only: the heap's first address

	// These change the layout, and with it the defaults: see [Config.Defaults].
	Headerless  bool       // buddy only: a block is just the request, rounded up
	FreeFooters bool       // boundary tags only: a used block has no footer
	WideWords   bool       // boundary tags only: tags and links are 8 B, not 4
	Partitions  Partitions // list and ostep only: the holes to start with

	Record *Record // Recorded only: see [Record.Config]
}

// Config returns the design's default settings.
func (d Design) Config() Config { return Config{Design: d}.Defaults() }

// Defaults returns the default settings for c's design and layout. Wide words double
// the alignment, the smallest split follows from what a hole needs, and partitions
// give the size.
func (c Config) Defaults() Config {
	d := designs[c.Design]
	defaults := Config{
		Design:   c.Design,
		Size:     d.size,
		Policy:   cmp.Or(d.policy, FirstFit),
		Coalesce: cmp.Or(d.coalesce, Immediate),
		Order:    cmp.Or(d.order, AddressOrder),
		Align:    max(d.align, 1),
		MinSplit: c.layout().smallestBlock(),
		Realloc:  Move,
		Base:     d.base,

		Headerless: c.Headerless, FreeFooters: c.FreeFooters, WideWords: c.WideWords, Partitions: c.Partitions,
	}
	if c.WideWords {
		defaults.Align *= 2
	}
	if c.Partitions.Len() > 0 {
		defaults.Size, defaults.Base = c.Partitions.total(), 0
	}
	return defaults
}

// layout is the design's metadata, as the settings have changed it.
func (c Config) layout() layout {
	d := designs[c.Design]
	if d.relayout != nil {
		return d.relayout(c, d)
	}
	return d.layout
}

// LargestRequest is the most that an empty heap with these settings can serve.
// The settings must be valid.
func (c Config) LargestRequest() int { return newWithoutMemory(c).largestRequest }

// HeaderSize is the bytes between a block's address and its payload's.
func (c Config) HeaderSize() int { return newWithoutMemory(c).header }

// Overhead is the bytes of header and footer in a used block.
func (c Config) Overhead() int {
	h := newWithoutMemory(c)
	return h.header + h.footer
}

const (
	gibibyte = 1 << 30
	maxHeap  = 2 * gibibyte // keeps every size within the 32 bits that a tag holds
	maxAlign = 4096
)

// Validate says why the design can't hold these settings, or returns nil.
func (c Config) Validate() error {
	if c.Record != nil {
		return c.Record.checkConfig(c)
	}
	err := cmp.Or(
		oneOf("design", c.Design, Designs()),
		oneOf("policy", c.Policy, Policies()),
		oneOf("coalesce", c.Coalesce, Coalescings()),
		oneOf("order", c.Order, Orders()),
		oneOf("realloc", c.Realloc, Resizings()),
	)
	if err == nil {
		err = cmp.Or(c.checkParts(), c.checkAlign())
	}
	if err == nil {
		err = c.checkPartitions()
	}
	if err != nil {
		return err
	}
	h := newWithoutMemory(c)
	return cmp.Or(h.rules.checkSettings(), c.checkSize(h.smallestHeap))
}

func oneOf[T ~string](setting string, value T, choices []T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("unknown %s %q: choose from %v", setting, value, choices)
}

func (c Config) checkParts() error {
	d := designs[c.Design]
	switch smallest := c.layout().smallestBlock(); {
	case !d.freeForm && (c.Header != 0 || c.Base != 0):
		return fmt.Errorf("header and base are settings of ostep; the layout of %s is fixed", c.Design)
	case c.Headerless && d.family != BuddyFamily:
		return fmt.Errorf("only buddy can do without its header, not %s", c.Design)
	case (c.FreeFooters || c.WideWords) && d.family != TagsFamily:
		return fmt.Errorf("footers and word are settings of boundary tags, and %s has none", c.Design)
	case c.Header < 0 || c.Header >= maxHeap || c.Base < 0 || c.Base >= maxHeap:
		return errors.New("header and base must be at least 0 and under 2 GiB")
	case c.Order != AddressOrder && !c.Design.Listed():
		return fmt.Errorf("order %s needs a free list, and %s walks every block by address: "+
			"use explicit, segregated, buddy or ostep", c.Order, c.Design)
	case c.MinSplit < smallest:
		return fmt.Errorf("min-split %d is too small: the smallest block of %s is %d B", c.MinSplit, c.Design, smallest)
	}
	return nil
}

func (c Config) checkAlign() error {
	switch {
	case c.Align < 1 || c.Align > maxAlign:
		return fmt.Errorf("align %d is out of range: use 1 to %d", c.Align, maxAlign)
	case !designs[c.Design].freeForm && !isPowerOfTwo(c.Align):
		return fmt.Errorf("align %d is not a power of two", c.Align)
	}
	return nil
}

func (c Config) checkSize(smallest int) error {
	switch {
	case c.Size > maxHeap:
		return fmt.Errorf("size %d is too large: a heap is at most 2 GiB", c.Size)
	case c.Size < smallest:
		return fmt.Errorf("size %d is too small: %s needs at least %d B", c.Size, c.Design, smallest)
	}
	return nil
}

func roundUp(n, unit int) int   { return (n + unit - 1) / unit * unit }
func roundDown(n, unit int) int { return n / unit * unit }
func isPowerOfTwo(n int) bool   { return n > 0 && n&(n-1) == 0 }
