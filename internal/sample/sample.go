// Package sample has records and allocators for the tests of several packages to share.
package sample

import (
	"context"
	"errors"
	"math/rand/v2"

	"heapscope/alloc"
	"heapscope/workloads"
)

// The addresses of a 64-bit process.
const (
	brk  = 0x5555_5555_9000
	mmap = 0x7fff_f7d0_0000
)

// Record invents an allocator that is awkward to draw, and records it on a trace of
// mallocs and frees. Small blocks go under a break that grows, 8 to 40 bytes apart.
// Those over 1,000 bytes get a region each, far away, which is unmapped when they
// are freed. One request in fifty gets NULL.
func Record(trace *workloads.Trace, seed uint64) (*alloc.Record, error) {
	const page, large = 4096, 1000
	r, random := alloc.NewRecord("libsample"), rand.New(rand.NewPCG(seed, 0))
	next, end, regions := brk, brk, map[int]int{}
	var errs []error
	for n := 1; n <= trace.Len(); n++ {
		c := trace.Call(n)
		switch size := int(c.Size); {
		case c.Func == workloads.Free && regions[c.Ptr.Call] != 0:
			errs = append(errs, r.Shrink(n, regions[c.Ptr.Call], page))
		case c.Func == workloads.Free || size > page-16 || random.IntN(50) == 0:
		case size > large:
			regions[n] = mmap - n<<20
			errs = append(errs, r.Grow(n, regions[n], page), r.Place(n, regions[n]+16))
		default:
			next += 8 + 8*random.IntN(5)
			for ; next+size > end; end += page {
				errs = append(errs, r.Grow(n, end, page))
			}
			errs = append(errs, r.Store(n, next-8, 8, uint64(size)|1), r.Place(n, next))
			next += size
		}
	}
	return r, errors.Join(errs...)
}

// A Recorder is an allocator for the player that answers with [Record].
type Recorder struct{}

func (Recorder) Name() string                  { return "libsample" }
func (Recorder) Changed() bool                 { return false }
func (Recorder) Rebuild(context.Context) error { return nil }

func (Recorder) Record(_ context.Context, trace *workloads.Trace) (*alloc.Record, error) {
	return Record(trace, 1)
}

// WithoutLesson makes a lesson a plain trace, for a test of the screen that has every pane.
func WithoutLesson(t *workloads.Trace) *workloads.Trace {
	if t.Title != "" {
		t.Title, t.Cues, t.Panes = "", nil, nil
	}
	return t
}
