package alloc

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTreeMatchesASortedSlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var tr tree
	blocks := map[uint64]Block{}
	for step := range 400000 {
		key := random.Uint64N(30000)
		if growing := step/100000%2 == 0; growing && random.IntN(4) > 0 {
			blocks[key] = Block{Addr: int(key), Size: 1 + random.IntN(1000), Call: random.IntN(2)}
			tr.put(key, blocks[key])
		} else {
			if step%3 == 0 { // empty the tree from its left end too
				key = uint64(tr.ceil(0).Addr)
			}
			delete(blocks, key)
			tr.remove(key)
		}
		if step%2111 != 0 {
			continue
		}
		var before, after, fit Block
		var holes []Block
		rank, used, need := 0, 0, 1+random.IntN(1000)
		for _, k := range slices.Sorted(maps.Keys(blocks)) {
			b := blocks[k]
			if b.Free() {
				holes = append(holes, b)
			}
			if k < key {
				before, rank, used = b, rank+1, used+b.Size*b.Call
			} else if k > key && !after.Exists() {
				after = b
			}
			if k >= key && b.Free() && b.Size >= need && !fit.Exists() {
				fit = b
			}
		}
		gotBefore, gotAfter := tr.around(key)
		if gotBefore != before || gotAfter != after || tr.firstFit(key, need) != fit || tr.rank(key) != rank ||
			tr.nth(rank-1) != before || int(tr.below(key).bytes-tr.below(key).free) != used ||
			len(holes) > 0 && tr.nthHole(len(holes)/2) != holes[len(holes)/2] {
			t.Fatalf("step %d: the tree is wrong around key %d", step, key)
		}
	}
}

func TestMemoryMatchesAByteArray(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var m memory
	want, got := make([]byte, 8*pageSize), make([]byte, 8*pageSize)
	for step := range 4000 {
		size := 1 + random.IntN([]int{8, 200, 3 * pageSize}[random.IntN(3)])
		to, from, value := random.IntN(len(want)-size), random.IntN(len(want)-size), byte(random.IntN(3))
		switch random.IntN(3) {
		case 0:
			m.fill(to, size, value)
			copy(want[to:], bytes.Repeat([]byte{value}, size))
		case 1:
			m.move(to, from, size)
			copy(want[to:], want[from:from+size])
		default:
			m.store(to, 1, uint64(value))
			want[to] = value
		}
		if m.read(0, got); !bytes.Equal(got, want) {
			t.Fatalf("step %d: the bytes differ", step)
		}
	}
}

func TestUnwrittenBytesTakeNoMemory(t *testing.T) {
	h := mustNew(t, CSAPP.Config())
	p, err := h.Calloc(400, 1<<20)
	must(t, err)
	must(t, h.Memset(p, 0xAB, 400<<20))
	p, err = h.Realloc(p, 500<<20)
	must(t, err)
	if got := h.Bytes(p.Addr()+400<<20-1, 2); !bytes.Equal(got, []byte{0xAB, 0}) || h.memory.weight() > 4<<20 {
		t.Errorf("bytes %x in %d B of memory", got, h.memory.weight())
	}
}

// The property tests' heaps fit in a few leaves; this one is deep, and is
// restored, prefetched and walked as it goes.
func TestLargeHeapSurvivesRestoreAndPrefetch(t *testing.T) {
	for _, c := range []Config{with(Explicit, func(c *Config) { c.Policy = BestFit }), with(Segregated, func(c *Config) { c.Policy = WorstFit })} {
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
