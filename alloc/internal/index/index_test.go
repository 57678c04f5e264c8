package index

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// Addresses are far above 32 bits, and an item's key follows from its address.
const base = 0x7f00_0000_0000

func keyOf(item Item) uint64 { return uint64(item.Addr - base) }

// answers are what a tree says about one key.
type answers struct {
	before, after, floor, ceil, fit, middleFree Item
	below, total                                Summary
	rank                                        int
}

func ask(t *Tree, key uint64, need int) (a answers) {
	a.before, a.after = t.Around(key)
	a.floor, a.ceil, a.fit = t.Floor(key), t.Ceil(key), t.FirstFit(key, need)
	a.below, a.total, a.rank = t.Below(key), *t.Total(), t.Rank(key)
	a.middleFree = t.NthFree(int(a.total.FreeItems) / 2)
	return a
}

// workOut gives the same answers by looking at every item.
func workOut(sorted []Item, key uint64, need int) (a answers) {
	tally := func(s *Summary, item Item) {
		s.Items, s.Bytes = s.Items+1, s.Bytes+uint32(item.Size)
		if item.Owner == 0 {
			s.FreeItems, s.FreeBytes = s.FreeItems+1, s.FreeBytes+uint32(item.Size)
			s.Largest = max(s.Largest, uint32(item.Size))
		}
	}
	var free []Item
	for _, item := range sorted {
		tally(&a.total, item)
		if item.Owner == 0 {
			free = append(free, item)
		}
		if keyOf(item) < key {
			tally(&a.below, item)
			a.before, a.rank = item, a.rank+1
		}
		if keyOf(item) <= key {
			a.floor = item
		}
	}
	for _, item := range slices.Backward(sorted[a.rank:]) {
		a.ceil = item
		if keyOf(item) > key {
			a.after = item
		}
		if item.Owner == 0 && item.Size >= need {
			a.fit = item
		}
	}
	if len(free) > 0 {
		a.middleFree = free[len(free)/2]
	}
	return a
}

func TestTreeMatchesASortedSlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var tree Tree
	items := map[uint64]Item{}
	for step := range 400000 {
		key := random.Uint64N(30000)
		if growing := step/100000%2 == 0; growing && random.IntN(4) > 0 {
			item := Item{base + int(key), 1 + random.IntN(1000), random.IntN(2), random.Uint64()}
			if tree.Put(key, item) != items[key] {
				t.Fatalf("step %d: Put returned the wrong item", step)
			}
			items[key] = item
		} else {
			if first := tree.Ceil(0); step%3 == 0 && first.Size > 0 { // empty the tree from its left end too
				key = keyOf(first)
			}
			if tree.Remove(key) != items[key] {
				t.Fatalf("step %d: Remove returned the wrong item", step)
			}
			delete(items, key)
		}
		if step%30011 == 0 {
			tree.Load(tree.Pack(), keyOf)
		}
		if step%2111 != 0 {
			continue
		}
		sorted := slices.SortedFunc(maps.Values(items), func(a, b Item) int { return a.Addr - b.Addr })
		for range 8 {
			need := 1 + random.IntN(1000)
			got, want := ask(&tree, key, need), workOut(sorted, key, need)
			if got != want || tree.Nth(want.rank-1) != want.before {
				t.Fatalf("step %d, key %d:\n got %+v\nwant %+v", step, key, got, want)
			}
			key = random.Uint64N(30000)
		}
	}
}

func TestAnEmptyTreeAnswersNothing(t *testing.T) {
	var tree Tree
	tree.Prefetch([]uint64{5}, func(Item) { t.Error("it has an item") })
	if got := ask(&tree, 7, 1); got != (answers{}) || len(tree.Pack()) != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestANeedBeyond32BitsFitsNothing(t *testing.T) {
	var tree Tree
	tree.Put(0, Item{Size: 100})
	if fit := tree.FirstFit(0, 1<<32+1); fit.Size != 0 {
		t.Errorf("got %+v", fit)
	}
}

func TestPrefetchVisitsAKeysNeighbours(t *testing.T) {
	var tree Tree
	for key := range 5 {
		tree.Put(uint64(key), Item{Addr: key, Size: 1})
	}
	var got []int
	tree.Prefetch([]uint64{2}, func(item Item) { got = append(got, item.Addr) })
	if !slices.Equal(got, []int{1, 2, 3}) {
		t.Errorf("got %v", got)
	}
}
