package alloc

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
)

func TestUnwrittenBytesTakeNoMemory(t *testing.T) {
	h := mustNew(t, CSAPP.Config())
	p, err := h.Calloc(400, 1<<20)
	must(t, err)
	must(t, h.Memset(p, 0xAB, 400<<20))
	p, err = h.Realloc(p, 500<<20)
	must(t, err)
	if got := h.Bytes(p.Addr()+400<<20-1, 2); !bytes.Equal(got, []byte{0xAB, 0}) || h.memory.Weight() > 4<<20 {
		t.Errorf("bytes %x in %d B of memory", got, h.memory.Weight())
	}
}

// The property tests' heaps fit in a few leaves; this one is deep, and is
// restored, prefetched and walked as it goes.
func TestLargeHeapSurvivesRestoreAndPrefetch(t *testing.T) {
	for _, c := range []Config{with(Explicit, func(c *Config) { c.Policy = BestFit }), with(Segregated,
		func(c *Config) { c.Policy = WorstFit })} {
		random := rand.New(rand.NewPCG(5, 6))
		h, twin := mustNew(t, c), mustNew(t, c)
		var live []Pointer
		for step := range 120000 {
			twin.walking = step%997 == 0
			if step%20000 == 0 {
				twin.Restore(h.Snapshot())
			}
			if i := random.IntN(len(live) + 1); i < len(live) && step > 40000 && random.IntN(5) < 3 {
				twin.Prefetch([]int{live[i].Addr(), 0, 1 << 31})
				must(t, errors.Join(h.Free(live[i]), twin.Free(live[i])))
				live[i], live = live[len(live)-1], live[:len(live)-1]
				continue
			}
			size := 1 + random.Uint64N(300)
			p, _ := h.Malloc(size)
			if q, _ := twin.Malloc(size); p != q {
				t.Fatalf("%s, step %d: %v and %v", c.Design, step, p, q)
			}
			live = append(live, p)
		}
		must(t, errors.Join(h.Check(), twin.Check()))
		if h.Stats() != twin.Stats() || !pictureOf(h).equal(pictureOf(twin)) {
			t.Errorf("%s: the twins differ", c.Design)
		}
	}
}
