package alloc

import (
	"errors"
	"fmt"
	"testing"
)

// smash flips the low byte of a field.
func smash(t *testing.T, h *Heap, f Field) {
	t.Helper()
	if h.Write(At(f.Addr), []byte{^byte(f.Found)}) == nil {
		t.Fatalf("a write to the %s at %d is no fault", f.Part, f.Addr)
	}
}

// Seven blocks of 24 B requests, a to g, of which those named in freed are holes.
func sevenBlocks(t *testing.T, c Config, freed string) (*Heap, map[rune]Pointer) {
	h, named := mustNew(t, c), map[rune]Pointer{}
	for _, name := range "abcdefg" {
		named[name] = mallocs(t, h, 24)[0]
	}
	for _, name := range freed {
		must(t, h.Free(named[name]))
	}
	return h, named
}

// Each case is the table in docs/designs.md, worked through for one free. Every part
// of every block is damaged in turn: those listed must stop the free, and no others.
func TestAFreeDependsOnJustWhatItReads(t *testing.T) {
	for _, c := range []struct {
		design       Design
		freed, frees string
		reads        string // block and part: header, links, footer, or table entry
	}{
		{Magic, "", "d", "ah bh ch dh eh fh gh"},
		{Chain, "", "d", "ah bh ch dh eh fh gh"},
		{Sbrk, "", "d", "ch dh eh"},
		{Table, "", "d", "at bt ct dt et"},
		{Table, "c", "d", "at bt ct dt et ft gt"},
		{CSAPP, "", "d", "cf dh eh"},
		{CSAPP, "c", "d", "ch cf dh eh"},
		{Explicit, "ce", "d", "ch cl cf dh eh el"},
		{Segregated, "ae", "d", "cf dh eh el"},
		// Each block is 32 B. d's buddy is c, and then their parent's buddy begins at a.
		{Buddy, "", "d", "ch dh"},
		{Buddy, "c", "d", "ah ch cl dh"},
		{Buddy, "abc", "d", "ah al ch cl dh eh"},
		{Buddy, "e", "c", "ch dh"},
	} {
		for _, victim := range "abcdefg" {
			for _, part := range []Part{Header, Links, Footer, Entry} {
				h, named := sevenBlocks(t, c.design.Config(), c.freed)
				b := h.BlockAt(named[victim].Addr())
				f, ok := fieldIn(h.Fields(b), part)
				if !ok || h.Payload(b) != named[victim].Addr() {
					continue
				}
				smash(t, h, f)
				code := fmt.Sprintf("%c%c", victim, part.String()[0])
				checkStopped(t, fmt.Sprint(c, " with ", code, " damaged"), h.Free(named[rune(c.frees[0])]), f,
					listsWord(c.reads, code))
			}
		}
	}
}

func fieldIn(fields []Field, part Part) (Field, bool) {
	for _, f := range fields {
		if f.Part == part {
			return f, true
		}
	}
	return Field{}, false
}

func listsWord(words, word string) bool {
	for i := 0; i < len(words); i += 3 {
		if words[i:i+2] == word {
			return true
		}
	}
	return false
}

func checkStopped(t *testing.T, what string, err error, at Field, stopped bool) {
	t.Helper()
	var f *Fault
	if got := errors.As(err, &f) && f.Kind == CorruptHeader && f.Addr == at.Addr; got != stopped ||
		!stopped && err != nil {
		t.Errorf("%s: got %v; should it stop? %v", what, err, stopped)
	}
}

func TestTheSentinelsAreRead(t *testing.T) {
	const prologueHeader, prologueFooter, epilogue = 0, 1, 2
	for sentinel, stops := range map[int][3]bool{ // freeing the first block, the last, and growing
		prologueHeader: {}, prologueFooter: {true, false, false}, epilogue: {false, true, true},
	} {
		for call, stopped := range stops {
			h := mustNew(t, CSAPP.Config())
			p := mallocs(t, h, 2040, 1016, 1016) // all 4,096 bytes
			f := h.Sentinels()[sentinel]
			smash(t, h, f)
			var err error
			if call == 2 {
				_, err = h.Malloc(8)
			} else {
				err = h.Free(p[2*call])
			}
			checkStopped(t, fmt.Sprint("sentinel ", sentinel, ", call ", call), err, f, stopped)
		}
	}
}

func TestASplitReadsTheLaterEntries(t *testing.T) {
	for request, stopped := range map[uint64]bool{10: true, 24: false} {
		h, named := sevenBlocks(t, Table.Config(), "b")
		f := h.Fields(h.BlockAt(named['g'].Addr()))[0]
		smash(t, h, f)
		checkStopped(t, fmt.Sprint(request), errorOf(h.Malloc(request)), f, stopped)
	}
}

func TestOSTEPMergesWithoutReadingHeaders(t *testing.T) {
	h, named := sevenBlocks(t, with(OSTEP, func(c *Config) { c.Size, c.Header, c.Coalesce = 400, 8, Immediate }), "")
	smash(t, h, h.Fields(h.BlockAt(named['c'].Addr()))[0])
	must(t, h.Free(named['d']))
	wantFault(t, h.Free(named['c']), CorruptHeader)
}

// The size field of b is the bytes 100, 0. Call 1 is the malloc.
func TestBlameGoesToTheWriteThatDidTheDamage(t *testing.T) {
	type write struct {
		offset int
		value  byte
	}
	for _, c := range []struct {
		writes []write
		blamed int
	}{
		{[]write{{0, 1}, {1, 0}}, 2},         // the second changes nothing
		{[]write{{0, 1}, {0, 1}}, 2},         // nor does writing the same again
		{[]write{{0, 1}, {1, 7}}, 3},         // both did damage
		{[]write{{0, 1}, {1, 7}, {1, 0}}, 2}, // the later damage is put right
		{[]write{{0, 1}, {0, 100}, {0, 1}}, 4},
	} {
		h := mustNew(t, Magic.Config())
		b := mallocs(t, h, 100)[0]
		for _, w := range c.writes {
			wantFault(t, h.Memset(b.Add(w.offset-4), w.value, 1), Overflow)
		}
		if f := wantFault(t, h.Free(b), CorruptHeader); f.Damage.Write != c.blamed {
			t.Errorf("%v: call %d is blamed, want %d", c.writes, f.Damage.Write, c.blamed)
		}
	}
}
