package alloc

import (
	"maps"
	"slices"
)

// A Snapshot is a heap's state between two calls.
type Snapshot struct {
	shape
	registers
	blocks   []record
	unmerged []int
	resized  []uint64
	damage   []Damage
	// Until the program writes, the bytes hold nothing but metadata, which can
	// be encoded again from the blocks. So most snapshots need no bytes.
	memory *memory
}

// Snapshot copies the heap's state, in time proportional to its blocks.
func (h *Heap) Snapshot() *Snapshot {
	s := &Snapshot{
		shape: h.shape, registers: h.registers, blocks: make([]record, h.ledger.total().blocks),
		unmerged: slices.Collect(maps.Keys(h.unmerged)), resized: slices.Clone(h.resized), damage: slices.Clone(h.damage.fields),
	}
	next := 0
	for b := range h.Blocks(0) {
		s.blocks[next].set(b)
		next++
	}
	if h.written {
		s.memory = new(h.memory.clone())
	}
	return s
}

// Weight is about how many bytes of memory the snapshot holds.
func (s *Snapshot) Weight() int {
	weight := 512 + 24*len(s.blocks) + 8*len(s.unmerged) + 56*len(s.damage)
	if s.memory != nil {
		weight += s.memory.weight()
	}
	return weight
}

// Restore returns the heap to a snapshot's state, settings included.
func (h *Heap) Restore(s *Snapshot) {
	h.shape = s.shape
	h.clear()
	for i := range s.blocks {
		b := s.blocks[i].block()
		h.ledger.put(b)
		if b.Free() {
			h.link(b)
		}
	}
	h.registers, h.resized, h.damage.fields = s.registers, slices.Clone(s.resized), slices.Clone(s.damage)
	clear(h.unmerged)
	for _, addr := range s.unmerged {
		h.unmerged[addr] = struct{}{}
	}
	if s.memory != nil {
		h.memory = s.memory.clone()
		return
	}
	for b := range h.Blocks(0) {
		h.encode(b)
	}
	h.encodeSentinels(true)
}
