package memory

// Fill sets size bytes to value. A whole page costs no lines.
func (m *Sparse) Fill(addr, size int, value byte) {
	var pattern line
	fillZeros(pattern[:], value)
	for end := addr + size; addr < end; {
		if addr%pageSize == 0 && end-addr >= pageSize {
			m.fillPage(addr, value)
			addr += pageSize
			continue
		}
		n := min(end-addr, lineSize-addr%lineSize)
		if l, fill := m.peek(addr); l != nil || fill != value {
			m.Write(addr, pattern[:n])
		}
		addr += n
	}
}

func (m *Sparse) fillPage(addr int, value byte) {
	if p := m.page(addr); p.table != 0 {
		for _, r := range m.tables.at(p.table) {
			if r != 0 {
				m.lines.give(r)
			}
		}
		m.tables.give(p.table)
	}
	m.setPage(addr, page{fill: value})
}

// Move copies bytes like C's memmove: the ranges may overlap.
func (m *Sparse) Move(to, from, size int) {
	var buffer [pageSize]byte
	for done := 0; done < size; {
		// Each piece lies in one page of the target. Moving up starts at the top.
		offset, n := done, min(size-done, pageSize-(to+done)%pageSize)
		if to > from {
			n = min(size-done, (to+size-done-1)%pageSize+1)
			offset = size - done - n
		}
		if value, ok := m.uniform(from+offset, n); ok {
			m.Fill(to+offset, n, value)
		} else {
			m.Read(from+offset, buffer[:n])
			m.Write(to+offset, buffer[:n])
		}
		done += n
	}
}

// uniform reports whether a range of at most a page is all one fill byte.
func (m *Sparse) uniform(addr, size int) (byte, bool) {
	first, last := m.page(addr), m.page(addr+size-1)
	return first.fill, first == last && first.table == 0
}
