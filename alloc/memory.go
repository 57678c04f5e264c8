package alloc

import (
	"encoding/binary"
	"slices"
)

// memory is the heap's byte array, stored sparsely: a gibibyte heap with a few
// headers in it takes a few lines. Bytes come in lines, and lines in pages.
// A line that is not stored reads as its page's fill byte.
type memory struct {
	pages   []page
	tables  pool[[linesPerPage]ref]
	lines   pool[line]
	tidyAt  int  // how many lines there may be before wiped ones are looked for
	touched byte // keeps prefetch's loads from being optimised away
}

const (
	lineSize     = 64
	linesPerPage = 64
	pageSize     = lineSize * linesPerPage
)

type line [lineSize]byte

type page struct {
	table ref // lists the stored lines
	fill  byte
}

func (m *memory) reset() {
	m.pages, m.tidyAt = m.pages[:0], 0
	m.tables.reset()
	m.lines.reset()
}

func (m *memory) clone() memory {
	return memory{pages: slices.Clone(m.pages), tables: m.tables.clone(), lines: m.lines.clone(), tidyAt: m.tidyAt}
}

// weight is about how many bytes the memory takes up.
func (m *memory) weight() int {
	return 8*len(m.pages) + 4*linesPerPage*m.tables.room() + lineSize*m.lines.room()
}

// peek returns the line that holds addr, or nil and the byte that it reads as.
func (m *memory) peek(addr int) (*line, byte) {
	if uint(addr)/pageSize >= uint(len(m.pages)) {
		return nil, 0
	}
	p := m.pages[uint(addr)/pageSize]
	if p.table != 0 {
		if r := m.tables.at(p.table)[uint(addr)%pageSize/lineSize]; r != 0 {
			return m.lines.at(r), 0
		}
	}
	return nil, p.fill
}

func (m *memory) page(addr int) *page {
	for addr/pageSize >= len(m.pages) {
		m.pages = append(m.pages, page{})
	}
	return &m.pages[addr/pageSize]
}

// write stores bytes.
func (m *memory) write(addr int, data []byte) {
	for len(data) > 0 {
		l, _ := m.peek(addr)
		if l == nil {
			l = m.addLine(addr)
		}
		n := copy(l[addr%lineSize:], data)
		addr, data = addr+n, data[n:]
	}
}

func (m *memory) addLine(addr int) *line {
	if m.lines.taken() >= m.tidyAt {
		m.tidy()
	}
	p := m.page(addr)
	if p.table == 0 {
		p.table = m.tables.take()
	}
	r := m.lines.take()
	m.tables.at(p.table)[addr%pageSize/lineSize] = r
	fillBytes(m.lines.at(r)[:], p.fill)
	return m.lines.at(r)
}

// tidy gives back the lines whose metadata has been wiped. It runs when their
// number has tripled, so memory follows the blocks that there are now.
func (m *memory) tidy() {
	for _, p := range m.pages {
		if p.table == 0 || p.fill != 0 {
			continue
		}
		table := m.tables.at(p.table)
		for i, r := range table {
			if r != 0 && *m.lines.at(r) == (line{}) {
				m.lines.give(r)
				table[i] = 0
			}
		}
	}
	m.tidyAt = 3*m.lines.taken() + len(m.pages) + 1024
}

// read fills data with the bytes at addr.
func (m *memory) read(addr int, data []byte) {
	for len(data) > 0 {
		offset := addr & (lineSize - 1)
		n := min(len(data), lineSize-offset)
		if l, fill := m.peek(addr); l != nil {
			copy(data, l[offset:])
		} else {
			clear(data[:n])
			fillBytes(data[:n], fill)
		}
		addr, data = addr+n, data[n:]
	}
}

// fillBytes sets bytes that are zero to value.
func fillBytes(data []byte, value byte) {
	for i := 0; value != 0 && i < len(data); i++ {
		data[i] = value
	}
}

// store writes a little-endian integer of size bytes.
func (m *memory) store(addr, size int, value uint64) {
	if l, _ := m.peek(addr); l != nil && size == 4 && addr%lineSize <= lineSize-4 { // most are
		binary.LittleEndian.PutUint32(l[addr%lineSize:], uint32(value))
		return
	}
	var data [8]byte
	binary.LittleEndian.PutUint64(data[:], value)
	m.write(addr, data[:size])
}

// load reads a little-endian integer of size bytes.
func (m *memory) load(addr, size int) uint64 {
	if l, _ := m.peek(addr); l != nil && size == 1 {
		return uint64(l[addr%lineSize])
	}
	var data [8]byte
	m.read(addr, data[:size])
	return binary.LittleEndian.Uint64(data[:])
}

// fill sets size bytes to value. A whole page costs no lines.
func (m *memory) fill(addr, size int, value byte) {
	var pattern line
	fillBytes(pattern[:], value)
	for end := addr + size; addr < end; {
		if addr%pageSize == 0 && end-addr >= pageSize {
			m.fillPage(addr, value)
			addr += pageSize
			continue
		}
		n := min(end-addr, lineSize-addr%lineSize)
		if l, fill := m.peek(addr); l != nil || fill != value {
			m.write(addr, pattern[:n])
		}
		addr += n
	}
}

func (m *memory) fillPage(addr int, value byte) {
	p := m.page(addr)
	if p.table != 0 {
		for _, r := range m.tables.at(p.table) {
			if r != 0 {
				m.lines.give(r)
			}
		}
		m.tables.give(p.table)
	}
	*p = page{fill: value}
}

// move copies bytes like C's memmove: the ranges may overlap.
func (m *memory) move(to, from, size int) {
	var buffer [pageSize]byte
	for done := 0; done < size; {
		// Each piece lies in one page of the target. Moving up starts at the top.
		offset, n := done, min(size-done, pageSize-(to+done)%pageSize)
		if to > from {
			n = min(size-done, (to+size-done-1)%pageSize+1)
			offset = size - done - n
		}
		if value, ok := m.uniform(from+offset, n); ok {
			m.fill(to+offset, n, value)
		} else {
			m.read(from+offset, buffer[:n])
			m.write(to+offset, buffer[:n])
		}
		done += n
	}
}

// uniform reports whether a range of at most a page is all one fill byte.
func (m *memory) uniform(addr, size int) (byte, bool) {
	first, last := *m.page(addr), *m.page(addr + size - 1)
	return first.fill, first == last && first.table == 0
}
