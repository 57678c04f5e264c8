package model

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/view"
	"heapscope/workloads"
)

// An inspector selects the block at an address. On a real allocator's heap it also selects the word there.
type inspector struct {
	addr   int
	scroll int
}

func (in *inspector) keys() keymap {
	return keymap{"In the inspector", []action{
		on("← →", "block before, after", func(m *model) { in.neighbour(m, -1) }, "left", "h"),
		unlisted(func(m *model) { in.neighbour(m, +1) }, "right", "l"),
		on("↑ ↓", "along the list, or a word", func(m *model) { in.alongList(m, -1) }, "up", "k"),
		unlisted(func(m *model) { in.alongList(m, +1) }, "down", "j"),
		on("K J", "scroll the bytes", func(m *model) { in.scrollBy(m, -1) }, "K"),
		unlisted(func(m *model) { in.scrollBy(m, +1) }, "J"),
		on(", .", "a call back, on", func(m *model) { m.stepCall(-1) }, ","),
		unlisted(func(m *model) { m.stepCall(+1) }, "."),
		on("enter", "go to who wrote the word", in.goToWriter, "enter"),
		on("x", "free this block", in.free, "x", "delete"),
		unlisted((*model).pop, "i"),
	}}
}

func (in *inspector) press(m *model, msg tea.KeyMsg) {
	if !in.keys().handle(m, msg) {
		watch{}.press(m, msg)
	}
}

func (in *inspector) addToState(m *model, s *view.State) {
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

// inspectFocus opens the inspector on the block that is most worth a look. That is a damaged block if
// there is one, and otherwise the block that the frame is about.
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

// block returns the selected block. If the heap has changed and there is none at the address, it returns
// the nearest.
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

// alongList moves along the free list, whose order need not be address order.
func (in *inspector) alongList(m *model, direction int) {
	if m.watched() {
		in.stepWord(m, direction)
		return
	}
	heap, b := m.lane().Heap, in.block(m)
	holes := heap.Stats().Holes
	if b.Used() && direction > 0 {
		direction = 0 // The position of a used block is that of the hole after it.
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

// free types the call that frees the selected block. It uses the block's name, unless that name has been
// given to another block since.
func (in *inspector) free(m *model) {
	m.jump(m.call())
	b := in.block(m)
	if !b.Used() {
		m.notify(text.Either(m.lane().Heap.Knows(alloc.FreeList), "That is a hole: it is free already.",
			"That is a gap: it has no block to free."))
		return
	}
	line := fmt.Sprintf("free(%s)", m.variableFor(b))
	if branch, err := m.extend(line); err != nil || branch.Call(branch.Len()).Ptr != workloads.ResultOf(b.Call) {
		line = fmt.Sprintf("free(%d)", m.lane().Heap.Payload(b))
	}
	if line == "free(0)" { // C would take that 0 for NULL.
		line = "free((char *) 1 - 1)"
	}
	m.pop()
	if err := m.run(line); err != nil {
		m.warn(err.Error())
	}
}

// watched reports whether the first heap belongs to an allocator whose reads and writes were recorded.
func (m *model) watched() bool { return m.lane().Heap.Config().Record.Watched() }

// selectedWord returns a word of the selected block, even if the heap has changed since it was selected.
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

// goToWriter closes the inspector, and goes to the frame in which the selected word was last written.
func (in *inspector) goToWriter(m *model) {
	if !m.watched() {
		m.notify("Only the heap of an --allocator knows who wrote each word.")
		return
	}
	heap := m.lane().Heap
	writers, known := heap.Config().Record.Writers(heap.ActsDone(), in.selectedWord(m))
	if !known || writers[0].IsNobody() {
		m.notify("Written by " + m.lane().Writer(writers[0], known) + ".")
		return
	}
	m.pop()
	m.player.SeekAct(writers[0])
}
