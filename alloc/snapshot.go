package alloc

import (
	"cmp"
	"maps"
	"slices"
)

// A Snapshot is a heap's state between two calls.
type Snapshot struct {
	shape
	registers
	blocks   []record
	holes    int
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
		shape: h.shape, registers: h.registers, holes: int(h.ledger.total().holes), blocks: make([]record, h.ledger.total().blocks),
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
	var spare leafStock
	for _, old := range []*tree{&h.ledger.tree, &h.list, &h.bySize} {
		spare.strip(old.root.node)
	}
	h.shape = s.shape
	h.clear()
	h.registers, h.resized = s.registers, slices.Clone(s.resized)
	for _, addr := range s.unmerged {
		h.unmerged[addr] = struct{}{}
	}
	holes := make([]record, 0, s.holes)
	for i := range s.blocks {
		b := s.blocks[i].block()
		if h.ledger.count(b, +1); b.Free() {
			holes = append(holes, s.blocks[i])
		}
	}
	h.ledger.load(s.blocks, func(b Block) uint64 { return uint64(b.Addr) }, &spare)
	if h.keepsSizeIndex() {
		h.bySize.load(sortedBy(holes, h.sizeKey), h.sizeKey, &spare)
	}
	if h.search != everyBlock {
		holes = sortedBy(holes, Block.place)
		h.list.load(holes, Block.place, &spare)
	}
	if s.memory != nil {
		h.memory, h.damage.fields = s.memory.clone(), slices.Clone(s.damage)
		return
	}
	// Each kind goes in the order of its links, which keeps the trees' fingers near.
	for i := range s.blocks {
		if b := s.blocks[i].block(); b.Used() {
			h.encode(b)
		}
	}
	for i := range holes {
		h.encode(holes[i].block())
	}
	h.encodeSentinels(true)
}

func sortedBy(records []record, key func(Block) uint64) []record {
	slices.SortFunc(records, func(a, b record) int { return cmp.Compare(key(a.block()), key(b.block())) })
	return records
}
