package workloads

import (
	"math"
	"math/rand/v2"

	"heapscope/alloc"
)

// A generator writes a trace, one line for each call.
type generator struct {
	trace   *Trace
	heap    alloc.Config
	calls   int
	random  *rand.Rand
	live    []int // the calls whose blocks are not yet freed
	mallocs int
}

func (g *generator) malloc(size int) {
	call := Call{Func: Malloc, Line: g.trace.Len() + 1, Size: uint64(size)}
	g.live = append(g.live, g.trace.Append(call.Numbered(g.mallocs)))
	g.mallocs++
}

func (g *generator) free(call int) {
	g.trace.Append(Call{Func: Free, Line: g.trace.Len() + 1, Ptr: ResultOf(call)})
}

// freeRecent frees one of the last few live blocks, at random.
func (g *generator) freeRecent(few int) {
	last := len(g.live) - 1
	i := last - g.random.IntN(min(few, len(g.live)))
	g.free(g.live[i])
	g.live[i] = g.live[last]
	g.live = g.live[:last]
}

func (g *generator) freeAny() { g.freeRecent(len(g.live)) }

func (g *generator) freeAll() {
	for _, call := range g.live {
		g.free(call)
	}
	g.live = g.live[:0]
}

// typicalSize is mostly small and now and then large, as in real programs.
func (g *generator) typicalSize() int {
	if g.random.IntN(20) == 0 {
		return 256 + g.random.IntN(1792)
	}
	return 8 + g.random.IntN(16<<g.random.IntN(5))
}

// follow makes g.calls calls. The number of live blocks follows a curve, which is a function of how far
// the run has got, from 0 to 1. Everything has been freed by the end.
func (g *generator) follow(level func(progress float64) float64, free func()) {
	for g.calls-g.trace.Len() >= len(g.live)+2 {
		odds := 0.1
		if float64(len(g.live)) < level(float64(g.trace.Len())/float64(g.calls))*float64(g.calls) {
			odds = 0.9
		}
		if len(g.live) == 0 || g.random.Float64() < odds {
			g.malloc(g.typicalSize())
		} else {
			free()
		}
	}
	g.freeAll()
}

func ramp(g *generator) {
	g.follow(func(progress float64) float64 { return progress / 8 }, func() { g.freeRecent(8) })
}

func peak(g *generator) {
	const phases = 3
	g.follow(func(progress float64) float64 {
		_, phase := math.Modf(progress * phases)
		return min(phase, 1-phase)/6 + 0.005
	}, g.freeAny)
}

// plateau keeps a twentieth of its calls alive: 50,000 blocks for a million.
func plateau(g *generator) {
	g.follow(func(float64) float64 { return 0.05 }, g.freeAny)
}
