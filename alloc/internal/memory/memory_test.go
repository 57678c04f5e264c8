package memory

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

// The stretches tried are at the start, across the edge of the near pages, and far up.
func TestMemoryMatchesAByteArray(t *testing.T) {
	for _, base := range []int{0, (nearPages - 4) * pageSize, 0x7fff_0000_0000} {
		random := rand.New(rand.NewPCG(3, 4))
		var m Sparse
		want, got := make([]byte, 8*pageSize), make([]byte, 8*pageSize)
		for step := range 3000 {
			size := 1 + random.IntN([]int{8, 200, 3 * pageSize}[random.IntN(3)])
			to, from, value := random.IntN(len(want)-size), random.IntN(len(want)-size), byte(random.IntN(3))
			switch random.IntN(3) {
			case 0:
				m.Fill(base+to, size, value)
				copy(want[to:], bytes.Repeat([]byte{value}, size))
			case 1:
				m.Move(base+to, base+from, size)
				copy(want[to:], want[from:from+size])
			default:
				size = min(size, 8)
				m.Store(base+to, size, 0x0807060504030201)
				copy(want[to:], []byte{1, 2, 3, 4, 5, 6, 7, 8}[:size])
				if loaded := m.Load(base+to, size); loaded != 0x0807060504030201&(1<<(8*size)-1) {
					t.Fatalf("base %#x, step %d: loaded %#x", base, step, loaded)
				}
			}
			m.Read(base, got)
			if !bytes.Equal(got, want) {
				t.Fatalf("base %#x, step %d: the bytes differ", base, step)
			}
		}
	}
}

func TestACloneSharesNothing(t *testing.T) {
	for _, addr := range []int{100, 1 << 50} {
		var m Sparse
		m.Store(addr, 4, 7)
		clone := m.Clone()
		m.Store(addr, 4, 8)
		m.Fill(addr+pageSize, 2*pageSize, 9)
		if clone.Load(addr, 4) != 7 || clone.Load(addr+2*pageSize, 1) != 0 {
			t.Errorf("the clone changed at %#x", addr)
		}
		m.Reset()
		if m.Load(addr, 4) != 0 {
			t.Errorf("%#x survived a reset", addr)
		}
	}
}

func TestWipedLinesAreGivenBack(t *testing.T) {
	var m Sparse
	for addr := 0; addr < 100_000*lineSize; addr += lineSize {
		m.Store(addr, 4, 1)
		m.Store(addr, 4, 0)
	}
	if m.Weight() > 1<<20 {
		t.Errorf("zeros take %d B", m.Weight())
	}
}
