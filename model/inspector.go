package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/view"
	"heapscope/workloads"
)

// An inspector has selected the block at an address and, on a watched allocator's heap, the word.
type inspector struct {
	addr   int
	scroll int
}

func (in *inspector) keys() keymap {
	return keymap{"In the inspector", []action{
		on("← →", "block before, after", func(m *model) { in.neighbour(m, -1) }, "left", "h"),
		also(func(m *model) { in.neighbour(m, +1) }, "right", "l"),
		on("↑ ↓", "along the list, or a word", func(m *model) { in.alongList(m, -1) }, "up", "k"),
		also(func(m *model) { in.alongList(m, +1) }, "down", "j"),
		on("K J", "scroll the bytes", func(m *model) { in.scrollBy(m, -1) }, "K"),
		also(func(m *model) { in.scrollBy(m, +1) }, "J"),
		on(", .", "a call back, on", func(m *model) { m.stepCall(-1) }, ","),
		also(func(m *model) { m.stepCall(+1) }, "."),
		on("enter", "go to who wrote the word", in.goToWriter, "enter"),
		on("x", "free this block", in.free, "x", "delete"),
		also((*model).pop, "i"),
	}}
}

func (in *inspector) press(m *model, msg tea.KeyMsg) {
	if !in.keys().handle(m, msg) {
		watch{}.press(m, msg)
	}
}

func (in *inspector) dress(m *model, s *view.State) {
	s.Scene = view.HeapScene
	s.Inspector = &view.Inspector{Block: in.block(m), Scroll: in.scroll}
	s.Keys = hints("←→", "block", "↑↓", "free list", "x", "free it", "JK", "bytes", "esc", "back", "zZ", "zoom", ",.",
		"call", "?", "help", "q", "quit")
	if !m.lane().Heap.Knows(alloc.FreeList) {
		s.Keys = hints("←→", "block", "↑↓", "gap", "x", "free it", "esc", "back", "zZ", "zoom", ",.", "call",
			"?", "help", "q", "quit")
	}
	if m.watched() {
		s.Inspector.Word = in.selectedWord(m)
		s.Keys = hints("↑↓", "word", "enter", "who wrote it", "←→", "block", "esc", "back", ",.", "call",
			"x", "free it", "?", "help", "q", "quit")
	}
}

// inspectFocus selects the block most worth a look: a damaged one, or else the
// one that the frame is about.
func (m *model) inspectFocus() {
	heap, frame := m.lane().Heap, m.lane().Frame()
	addr := max(frame.Focus.Addr, frame.Pointer)
	if damage := heap.Damage(); len(damage) > 0 && (frame.Outcome.Fault != nil || !frame.Focus.Exists()) &&
		frame.Pointer < 0 {
		addr = damage[0].Block
	} else if frame.Focus.Exists() && frame.Outcome.Fault != nil {
		addr = frame.Focus.Addr
	}
	if f := frame.Outcome.Fault; f != nil && f.Bug != nil && len(f.Bug.Readings) > 0 {
		addr = f.Bug.Readings[len(f.Bug.Readings)-1].Addr
	}
	m.enter(&inspector{addr: addr})
}

// block is the selected block, or the nearest as the heap changes under it.
func (in *inspector) block(m *model) alloc.Block {
	heap := m.lane().Heap
	for b := range heap.Blocks(in.addr) {
		return b
	}
	last, _ := heap.Neighbours(alloc.Block{Addr: max(in.addr, 0)})
	return last
}

func (in *inspector) selectBlock(m *model, b alloc.Block) {
	if b.Exists() {
		in.addr = b.Addr
		in.scroll = 0
		m.zoom.Pinned = false
	}
}

func (in *inspector) neighbour(m *model, direction int) {
	if before, after := m.lane().Heap.Neighbours(in.block(m)); direction < 0 {
		in.selectBlock(m, before)
	} else {
		in.selectBlock(m, after)
	}
}

// alongList moves in list order, which need not be address order.
func (in *inspector) alongList(m *model, direction int) {
	if m.watched() {
		in.stepWord(m, direction)
		return
	}
	heap, b := m.lane().Heap, in.block(m)
	holes := heap.Stats().Holes
	if b.Used() && direction > 0 {
		direction = 0 // a used block's position is already that of the next hole
	}
	if holes > 0 {
		in.selectBlock(m, heap.Hole((heap.Position(b)+direction+holes)%holes))
	}
}

func (in *inspector) scrollBy(m *model, rows int) {
	if m.watched() {
		const page = 8
		for range page {
			in.stepWord(m, rows)
		}
		return
	}
	in.scroll += rows
	in.scroll = m.measure().Scroll
}

// free types the call that frees the selected block: by name, unless the name
// has since been given to another block.
func (in *inspector) free(m *model) {
	m.jump(m.call())
	b := in.block(m)
	if !b.Used() {
		m.tell(text.Either(m.lane().Heap.Knows(alloc.FreeList), "That is a hole: it is free already.",
			"That is a gap: it has no block to free."))
		return
	}
	line := fmt.Sprintf("free(%s)", m.variableFor(b))
	if branch, err := m.extend(line); err != nil || branch.Call(branch.Len()).Ptr != workloads.ResultOf(b.Call) {
		line = fmt.Sprintf("free(%d)", m.lane().Heap.Payload(b))
	}
	if line == "free(0)" { // which C takes for NULL
		line = "free((char *) 1 - 1)"
	}
	m.pop()
	if err := m.run(line); err != nil {
		m.warn(err.Error())
	}
}

// watched reports whether the first heap is an allocator's whose code was seen to run.
func (m *model) watched() bool { return m.lane().Heap.Config().Record.Watched() }

// selectedWord is in the selected block, even if that has changed under it.
func (in *inspector) selectedWord(m *model) alloc.Word {
	b := in.block(m)
	return m.lane().Heap.WordOver(max(b.Addr, min(in.addr, b.End()-1)))
}

func (in *inspector) stepWord(m *model, direction int) {
	w := in.selectedWord(m)
	addr := w.Addr - 1
	if direction > 0 {
		addr = w.Addr + w.Size
	}
	if m.lane().Heap.BlockAt(addr).Exists() {
		in.addr, m.zoom.Pinned = addr, false
	}
}

// goToWriter leaves the inspector for the frame in which the selected word was last written.
func (in *inspector) goToWriter(m *model) {
	if !m.watched() {
		m.tell("Only the heap of an --allocator knows who wrote each word.")
		return
	}
	heap := m.lane().Heap
	writers, known := heap.Config().Record.Writers(heap.ActsDone(), in.selectedWord(m))
	if !known || writers[0].IsNobody() {
		m.tell("Written by " + m.lane().Writer(writers[0], known) + ".")
		return
	}
	m.pop()
	m.player.SeekAct(writers[0])
}
