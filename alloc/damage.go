package alloc

import (
	"cmp"
	"slices"
)

// Damage is a field that a write has changed.
type Damage struct {
	Field
	Block int // the address of the block that the field describes
	Write int // the latest call that made one of its bytes wrong

	writers [8]int32 // for each byte that is wrong, the call that made it so
}

// Damage lists the damaged fields by address. The slice belongs to the heap and
// is valid until the next call.
func (h *Heap) Damage() []Damage { return h.damage.fields }

type damageLog struct {
	fields     []Damage
	candidates []key // the searchKeys that a search stops at; nil when stale
}

// index is where the first damage at or after addr is listed.
func (d *damageLog) index(addr int) int {
	i, _ := slices.BinarySearchFunc(d.fields, addr, func(f Damage, addr int) int { return cmp.Compare(f.Addr, addr) })
	return i
}

// at returns the damage to the field at addr, if there is any.
func (d *damageLog) at(addr int) (Damage, bool) {
	if i := d.index(addr); i < len(d.fields) && d.fields[i].Addr == addr {
		return d.fields[i], true
	}
	return Damage{}, false
}

// replace sets the damage to the fields that begin in a range of addresses.
func (d *damageLog) replace(from, to int, found ...Damage) {
	d.fields = slices.Replace(d.fields, d.index(from), d.index(to), found...)
	d.candidates = nil
}

// clear forgets the damage to a field, because the allocator has written that field again.
func (d *damageLog) clear(addr int) {
	if _, damaged := d.at(addr); damaged {
		d.replace(addr, addr+1)
	}
}

// clearBits is like clear, for only some bits of a field's first byte.
func (d *damageLog) clearBits(addr int, mask, bits uint64) {
	old, damaged := d.at(addr)
	if !damaged {
		return
	}
	f := old.Field
	f.Want, f.Found = f.Want&^mask|bits, f.Found&^mask|bits
	if f.Damaged() {
		d.replace(addr, addr+1, d.blame(f, old.Block, int(old.writers[0])))
	} else {
		d.clear(addr)
	}
}

// blame notes, for each wrong byte of a field, which write made it wrong. A write is not to blame if it
// leaves a byte as it was, or puts it right.
func (d *damageLog) blame(f Field, block, call int) Damage {
	old, wasDamaged := d.at(f.Addr)
	damage := Damage{Field: f, Block: block}
	for i := range f.Size {
		switch found := byte(f.Found >> (8 * i)); {
		case found == byte(f.Want>>(8*i)):
		case wasDamaged && found == byte(old.Found>>(8*i)):
			damage.writers[i] = old.writers[i]
		default:
			damage.writers[i] = int32(call)
		}
	}
	damage.Write = int(slices.Max(damage.writers[:]))
	return damage
}

// findDamage compares the metadata that a write has reached with the ledger.
func (h *Heap) findDamage(from, to int) {
	var found []Damage
	first := from
	examine := func(fields []Field, block int) {
		for _, f := range fields {
			if f.Addr >= to || f.Addr+f.Size <= from {
				continue
			}
			first = min(first, f.Addr)
			if f.Damaged() {
				found = append(found, h.damage.blame(f, block, h.counts.Calls))
			}
		}
	}
	low, high := from, to
	if h.entries > 0 && to > h.tableStart {
		low, high = 0, h.end // any block's entry may be hit
	}
	for b := range h.Blocks(low) {
		if b.Addr >= high {
			break
		}
		examine(h.Fields(b), b.Addr)
	}
	examine(h.Sentinels(), -1)
	slices.SortFunc(found, func(a, b Damage) int { return cmp.Compare(a.Addr, b.Addr) })
	h.damage.replace(first, to, found...)
}
