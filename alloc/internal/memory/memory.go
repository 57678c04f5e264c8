// Package memory is a byte array as large as an address space, stored sparsely: a
// gibibyte with a few headers in it takes a few hundred bytes.
//
// Bytes come in lines of 64, and lines in pages of 4 KiB. A line that is not stored
// reads as its page's fill byte, so filling a whole page stores no line at all.
package memory

import (
	"encoding/binary"
	"maps"
	"slices"
)

// Sparse is the bytes at every address from 0 up. Its zero value is all zeros.
type Sparse struct {
	near    []page       // by page number, as far as any is used
	far     map[int]page // those past nearPages
	tables  pool[[linesPerPage]ref]
	lines   pool[line]
	tidyAt  int  // how many lines there may be before wiped ones are looked for
	touched byte // keeps Prefetch's loads from being optimised away
}

const (
	lineSize     = 64
	linesPerPage = 64
	pageSize     = lineSize * linesPerPage
	nearPages    = 4 << 30 / pageSize
)

type line [lineSize]byte

type page struct {
	table ref // lists the stored lines
	fill  byte
}

// Reset zeroes every byte.
func (m *Sparse) Reset() {
	m.near = m.near[:0]
	m.far = nil
	m.tidyAt = 0
	m.tables.reset()
	m.lines.reset()
}

// Clone returns a copy that shares nothing.
func (m *Sparse) Clone() Sparse {
	return Sparse{
		near: slices.Clone(m.near), far: maps.Clone(m.far),
		tables: m.tables.clone(), lines: m.lines.clone(), tidyAt: m.tidyAt,
	}
}

// Weight is about how many bytes the memory takes up.
func (m *Sparse) Weight() int {
	return 8*len(m.near) + 24*len(m.far) + 4*linesPerPage*m.tables.room() + lineSize*m.lines.room()
}

func (m *Sparse) page(addr int) page {
	number := uint(addr) / pageSize
	if number < uint(len(m.near)) {
		return m.near[number]
	}
	return m.far[int(number)]
}

func (m *Sparse) setPage(addr int, p page) {
	switch number := addr / pageSize; {
	case number < nearPages:
		for number >= len(m.near) {
			m.near = append(m.near, page{})
		}
		m.near[number] = p
	case p == page{}:
		delete(m.far, number)
	case m.far == nil:
		m.far = map[int]page{number: p}
	default:
		m.far[number] = p
	}
}

// peek returns the line that holds addr, or nil and the byte that it reads as.
func (m *Sparse) peek(addr int) (*line, byte) {
	p := m.page(addr)
	if p.table != 0 {
		if r := m.tables.at(p.table)[uint(addr)%pageSize/lineSize]; r != 0 {
			return m.lines.at(r), 0
		}
	}
	return nil, p.fill
}

func (m *Sparse) addLine(addr int) *line {
	if m.lines.taken() >= m.tidyAt {
		m.tidy()
	}
	p := m.page(addr)
	if p.table == 0 {
		p.table = m.tables.take()
		m.setPage(addr, p)
	}
	r := m.lines.take()
	m.tables.at(p.table)[addr%pageSize/lineSize] = r
	fillZeros(m.lines.at(r)[:], p.fill)
	return m.lines.at(r)
}

// tidy gives back the lines that have been wiped. It runs when their number has
// tripled, so the memory used follows the bytes that are set now.
func (m *Sparse) tidy() {
	for _, p := range m.near {
		m.tidyPage(p)
	}
	for _, p := range m.far {
		m.tidyPage(p)
	}
	m.tidyAt = 3*m.lines.taken() + len(m.near) + len(m.far) + 1024
}

func (m *Sparse) tidyPage(p page) {
	if p.table == 0 || p.fill != 0 {
		return
	}
	table := m.tables.at(p.table)
	for i, r := range table {
		if r != 0 && *m.lines.at(r) == (line{}) {
			m.lines.give(r)
			table[i] = 0
		}
	}
}

// Write stores bytes.
func (m *Sparse) Write(addr int, data []byte) {
	for len(data) > 0 {
		l, _ := m.peek(addr)
		if l == nil {
			l = m.addLine(addr)
		}
		n := copy(l[addr%lineSize:], data)
		addr, data = addr+n, data[n:]
	}
}

// Read fills data with the bytes at addr. Those below address 0 read as zero.
func (m *Sparse) Read(addr int, data []byte) {
	for len(data) > 0 {
		offset := addr & (lineSize - 1)
		n := min(len(data), lineSize-offset)
		if l, fill := m.peek(addr); l != nil {
			copy(data, l[offset:])
		} else {
			clear(data[:n])
			fillZeros(data[:n], fill)
		}
		addr, data = addr+n, data[n:]
	}
}

// fillZeros sets bytes that are all zero to value.
func fillZeros(data []byte, value byte) {
	for i := 0; value != 0 && i < len(data); i++ {
		data[i] = value
	}
}

// Store writes a little-endian integer of size bytes.
func (m *Sparse) Store(addr, size int, value uint64) {
	l, _ := m.peek(addr)
	if l == nil {
		l = m.addLine(addr)
	}
	if offset := uint(addr) % lineSize; size == 4 && offset <= lineSize-4 { // Most stores are of this kind.
		binary.LittleEndian.PutUint32(l[offset:], uint32(value))
		return
	}
	var data [8]byte
	binary.LittleEndian.PutUint64(data[:], value)
	m.Write(addr, data[:size])
}

// Load reads a little-endian integer of size bytes.
func (m *Sparse) Load(addr, size int) uint64 {
	if l, _ := m.peek(addr); l != nil && size == 1 {
		return uint64(l[addr%lineSize])
	}
	var data [8]byte
	m.Read(addr, data[:size])
	return binary.LittleEndian.Uint64(data[:])
}

// Prefetch brings the bytes at some addresses into the cache.
func (m *Sparse) Prefetch(addrs []int) {
	for _, addr := range addrs {
		if l, _ := m.peek(addr); l != nil {
			m.touched += l[0]
		}
	}
}
