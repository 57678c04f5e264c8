// Package shrink cuts a trace that goes wrong down to a few calls that still do.
package shrink

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"heapscope/workloads"
)

// A Test returns the call at which a trace goes wrong in the way that is wanted, or 0.
type Test func(context.Context, *workloads.Trace) int

// shortEnough is the length at which a person can take a trace in at a glance.
const shortEnough = 8

// A shrinker holds the best trace so far, and tries others.
type shrinker struct {
	ctx  context.Context
	test Test
	like *workloads.Trace
	best []step
}

// Shrink returns the shortest trace that it finds before the context ends, given one
// that goes wrong at a call. Its last call is the one that goes wrong.
//
// Taking a call out moves every later block, so taking calls out can get stuck. When it does, Shrink makes
// small random changes to the calls that are left. It also starts again from short random traces that use
// the same sizes.
func Shrink(ctx context.Context, t *workloads.Trace, call int, test Test) *workloads.Trace {
	original := stepsOf(t, call)
	s := &shrinker{ctx, test, t, original}
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		s.ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*2/5)
		defer cancel()
	}
	s.reduce()
	s.ctx = ctx
	const attempts = 400
	random := rand.New(rand.NewPCG(1, 2))
	s.mutate(random)
	for i := 0; i < attempts && len(s.best) > shortEnough && ctx.Err() == nil; i++ {
		fresh := &shrinker{ctx, test, t, nil}
		if !fresh.try(randomSteps(random, 10<<random.IntN(5), original, s.best)) {
			continue
		}
		i += attempts / 12 // A dozen fresh starts that go wrong are enough.
		fresh.reduce()
		if len(fresh.best) < len(s.best) {
			s.best = fresh.best
			s.mutate(random)
		}
	}
	s.reduce()
	s.lowerSizes()
	s.reduce()
	return traceOf(s.best, t)
}

// try runs some steps. If they go wrong, they become the best so far, up to the step that goes wrong.
func (s *shrinker) try(steps []step) bool {
	if s.ctx.Err() != nil || len(steps) == 0 {
		return false
	}
	call := s.test(s.ctx, traceOf(steps, s.like))
	if call > 0 {
		s.best = steps[:min(call, len(steps))]
	}
	return call > 0
}

// reduce takes calls out until no more will go.
func (s *shrinker) reduce() {
	for before := 0; before != len(s.best) && s.ctx.Err() == nil; {
		before = len(s.best)
		s.dropRuns()
		s.mergeBlocks()
		if len(s.best) == before && before <= 2*shortEnough {
			s.dropPairs()
		}
	}
}

// dropRuns tries without each half, then each quarter, and so on down to each call.
func (s *shrinker) dropRuns() {
	for run := len(s.best) - 1; run > 0; run /= 2 {
		for from := 0; from < len(s.best)-1 && s.ctx.Err() == nil; {
			to := min(from+run, len(s.best)-1)
			if !s.try(without(s.best, func(i int) bool { return from <= i && i < to })) {
				from = to
			}
		}
	}
}

func (s *shrinker) dropPairs() {
	for a := 0; a < len(s.best); a++ {
		for b := a + 1; b < len(s.best); b++ {
			s.try(without(s.best, func(i int) bool { return i == a || i == b }))
		}
	}
}

// mergeBlocks replaces a run of mallocs with one large malloc, so that the later blocks stay where they
// were. It has to guess how much metadata each block had.
func (s *shrinker) mergeBlocks() {
	for run := len(s.best); run > 1; run = (run + 1) / 2 {
		for from := 0; from+1 < len(s.best) && s.ctx.Err() == nil; {
			to := from
			for to < min(from+run, len(s.best)-1) && s.best[to].fn == workloads.Malloc {
				to++
			}
			if to-from < 2 || !s.merge(from, to) {
				from += max(1, to-from-1)
			}
		}
	}
}

func (s *shrinker) merge(from, to int) bool {
	for _, guess := range [][2]uint64{{8, 8}, {16, 16}, {0, 1}, {8, 16}, {32, 8}} {
		overhead, align := guess[0], guess[1]
		merged := without(s.best, func(i int) bool { return from < i && i < to })
		for _, gone := range s.best[from+1 : to] {
			merged[from].size += (gone.size + overhead + align - 1) / align * align
		}
		if s.try(merged) {
			return true
		}
	}
	return false
}

// mutate swaps and resizes the calls of a trace that is nearly short enough. It keeps any change that
// still goes wrong, because that may allow another call to be dropped.
func (s *shrinker) mutate(random *rand.Rand) {
	const tries = 600
	for range tries {
		if len(s.best) <= shortEnough || len(s.best) > 5*shortEnough || s.ctx.Err() != nil {
			return
		}
		steps := slices.Clone(s.best)
		i := random.IntN(len(steps) - 1)
		a, next, other := &steps[i], &steps[i+1], steps[random.IntN(len(steps))]
		switch resizable := a.fn == workloads.Malloc && other.fn == workloads.Malloc; {
		case resizable && random.IntN(2) == 0:
			a.size = []uint64{other.size, a.size + other.size, a.size + 16, 8}[random.IntN(4)]
		case next.from != a.id && (next.from != a.from || a.from == 0):
			*a, *next = *next, *a
		}
		if drop := random.IntN(2 * len(steps)); s.try(without(steps, func(i int) bool { return i == drop })) &&
			drop < len(steps) {
			s.reduce()
		}
	}
}

// lowerSizes makes each request as small and as round as it can be.
func (s *shrinker) lowerSizes() {
	for pass := 0; pass < 2; pass++ {
		for i := 0; i < len(s.best) && s.ctx.Err() == nil; i++ {
			if plain := slices.Clone(s.best); plain[i].fn == workloads.Calloc && plain[i].count < 1<<31 {
				plain[i].fn, plain[i].size, plain[i].count = workloads.Malloc, plain[i].size*plain[i].count, 0
				s.try(plain)
			}
			s.lowerSize(i)
		}
	}
}

func (s *shrinker) lowerSize(i int) {
	for _, size := range []uint64{8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16 << 10, 64 << 10} {
		if i >= len(s.best) || s.best[i].size <= size || !s.best[i].fn.Allocates() {
			return
		}
		lowered := slices.Clone(s.best)
		lowered[i].size = size
		s.try(lowered)
	}
}

// randomSteps makes a random trace from the kinds of call and the sizes that two other traces have.
func randomSteps(random *rand.Rand, calls int, original, best []step) (steps []step) {
	var live []int32
	for len(steps) < calls {
		from := [][]step{original, best}[random.IntN(2)]
		like, i := from[random.IntN(len(from))], random.IntN(len(live)+1)
		s := step{id: int32(len(steps) + 1), fn: like.fn, size: like.size, count: like.count, fill: like.fill}
		switch {
		case i < len(live) && (like.fn == workloads.Free || random.IntN(4) == 0):
			s = step{id: s.id, fn: workloads.Free, origin: workloads.Result, from: live[i]}
			live = slices.Delete(live, i, i+1)
		case i < len(live) && like.fn == workloads.Realloc && like.size > 0:
			s.origin = workloads.Result
			s.from = live[i]
			s.keep = true
			live[i] = s.id
		case i < len(live) && like.inside:
			s.origin = workloads.Result
			s.from = live[i]
			s.inside = true
		case like.fn == workloads.Malloc || like.fn == workloads.Calloc:
			live = append(live, s.id)
		default:
			s = step{id: s.id, fn: workloads.Malloc, size: 8 << random.IntN(5)}
			live = append(live, s.id)
		}
		steps = append(steps, s)
	}
	return steps
}
