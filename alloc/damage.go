package alloc

import (
	"cmp"
	"slices"
)

// Damage is a field that a write has changed.
type Damage struct {
	Field
	Block int // the address of the block that the field describes
	Write int // the call that changed it
}

// Damage lists the damaged fields by address. The slice belongs to the heap and
// is valid until the next call.
func (h *Heap) Damage() []Damage { return h.damage.fields }

type damageLog struct {
	fields     []Damage
	candidates []uint64 // the searchKeys that a search stops at; nil when stale
}

// index is where the first damage at or after addr is listed.
func (d *damageLog) index(addr int) int {
	i, _ := slices.BinarySearchFunc(d.fields, addr, func(f Damage, addr int) int { return cmp.Compare(f.Addr, addr) })
	return i
}

// mend forgets a field that the allocator has written afresh.
func (d *damageLog) mend(addr int) {
	if i := d.index(addr); i < len(d.fields) && d.fields[i].Addr == addr {
		d.fields, d.candidates = slices.Delete(d.fields, i, i+1), nil
	}
}

// assess compares the metadata that a write has reached with the ledger.
func (h *Heap) assess(from, to int) {
	var found []Damage
	first := from
	note := func(fields []Field, block int) {
		for _, f := range fields {
			if f.Addr < to && f.Addr+f.Size > from {
				first = min(first, f.Addr)
				if f.Damaged() {
					found = append(found, Damage{f, block, h.counts.Calls})
				}
			}
		}
	}
	low, high := from, to
	if h.growth == highWater && to > h.tableStart() {
		low, high = 0, h.end // any block's entry may be hit
	}
	for b := range h.Blocks(low) {
		if b.Addr >= high {
			break
		}
		note(h.Fields(b), b.Addr)
	}
	note(h.sentinels(), -1)
	slices.SortFunc(found, func(a, b Damage) int { return cmp.Compare(a.Addr, b.Addr) })
	d := &h.damage
	d.fields, d.candidates = slices.Replace(d.fields, d.index(first), d.index(to), found...), nil
}
