package alloc

import "iter"

// A heap that follows a watched record knows which bytes the allocator wrote as words
// of its own. It keeps a mark beside each byte: the size of the word that the byte is
// part of, and its offset in that word. Data that is written over a word clears them.
//
// It can't know which of those words the allocator still means to read: the header of
// a block that has been merged away stays until it is overwritten.
type mark byte

func markOf(size, offset int) mark { return mark(size<<4 | offset) }
func (m mark) size() int           { return int(m >> 4) }
func (m mark) offset() int         { return int(m & 0xF) }

// apply makes an act's change to the bytes and their marks.
func (h recordPlacer) apply(a act) {
	b := a.bytes()
	h.encodeAll()
	h.written = true
	switch a.kind {
	case StoreAct:
		h.overwritten = h.memory.Load(b.Addr, b.Size)
		h.memory.Store(b.Addr, b.Size, a.value)
		h.marks.Store(b.Addr, b.Size, uint64(markOf(b.Size, 0))*0x0101010101010101+0x0706050403020100)
		return
	case WriteAct:
		h.memory.Write(b.Addr, h.config.Record.data[a.value])
	case FillAct:
		h.memory.Fill(b.Addr, b.Size, byte(a.value))
	case CopyAct:
		h.memory.Move(b.Addr, int(a.value), b.Size)
	}
	h.marks.Fill(b.Addr, b.Size, 0)
}

// WordAt reads up to 8 bytes as a word.
func (h *Heap) WordAt(addr, size int) Word {
	h.encodeAll()
	return Word{addr, size, h.memory.Load(addr, size)}
}

// OwnWords yields the words that a watched allocator has stored in a range of addresses. If a word has
// been partly overwritten, it yields the part that is left.
func (h *Heap) OwnWords(from, to int) iter.Seq[Word] {
	at := func(addr int) mark { return mark(h.marks.Load(addr, 1)) }
	return func(yield func(Word) bool) {
		if !h.Knows(Stores) || !h.written {
			return
		}
		addr := max(from, 0)
		for addr > 0 && at(addr).offset() > 0 && at(addr-1) == at(addr)-1 {
			addr--
		}
		for size := 1; addr < to; addr += size {
			size = 1
			first := at(addr)
			if first == 0 {
				continue
			}
			for first.offset()+size < first.size() && at(addr+size) == first+mark(size) {
				size++
			}
			if !yield(h.WordAt(addr, size)) {
				return
			}
		}
	}
}

// WordOver returns the word that an address is in. That is a word which the allocator stored, if there is
// one there. Otherwise it is up to a pointer's width of the bytes between such words, and it stays within
// one block.
func (h *Heap) WordOver(addr int) Word {
	size := 8
	if r := h.config.Record; r.Watched() {
		size = r.program.PointerSize
	}
	from := addr - addr%size
	to := from + size
	if b := h.BlockAt(addr); b.Exists() {
		from, to = max(from, b.Addr), min(to, b.End())
	}
	for w := range h.OwnWords(from, to) {
		switch {
		case w.Addr+w.Size <= addr:
			from = w.Addr + w.Size
		case w.Addr <= addr:
			return w
		default:
			return h.WordAt(from, w.Addr-from)
		}
	}
	return h.WordAt(from, to-from)
}

// ActsDone counts the acts of its record that the heap has followed.
func (h *Heap) ActsDone() int { return h.followed }

// LatestAct returns the most recent act that has a line of source. If none has been followed yet, it
// returns the first that will be. If no act has a line, it returns the zero Act.
func (h *Heap) LatestAct() Act {
	r := h.config.Record
	if r == nil || len(r.sites) == 0 {
		return Act{}
	}
	for i := h.followed - 1; i >= 0; i-- {
		if r.acts[i].site != 0 {
			return r.unpack(i)
		}
	}
	for i, a := range r.acts {
		if a.site != 0 {
			return r.unpack(i)
		}
	}
	return Act{}
}

// JustRead returns the words of the run of reads that has just been followed, as many
// as the record kept, and how many reads there were in all.
func (h *Heap) JustRead() (words []Word, reads uint64) {
	r := h.config.Record
	if r == nil || h.followed == 0 {
		return nil, 0
	}
	first, callBegan := h.followed, r.actsThrough(r.callOf(h.followed-1)-1)
	for first > callBegan && r.acts[first-1].kind == ReadAct {
		first--
	}
	for _, a := range r.acts[first:h.followed] {
		words = append(words, h.WordAt(a.addr, int(a.size)))
		reads += a.value
	}
	return words, reads
}
