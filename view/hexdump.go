package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
)

// A dumpShape is how the inspected block's bytes are set out.
type dumpShape struct{ addrWidth, perRow, rows, scroll int }

// dumpShape puts as many bytes in a row as fit.
func (p *painter) dumpShape(b box) dumpShape {
	d := dumpShape{addrWidth: len(p.addr(p.Inspector.Block.End() | 1)), perRow: 4}
	for d.perRow < 32 && d.addrWidth+1+3*2*d.perRow <= b.w && (d.perRow < 8 || d.addrWidth+2+4*2*d.perRow <= b.w) {
		d.perRow *= 2
	}
	d.rows = ceilDiv(p.Inspector.Block.Size, d.perRow)
	d.scroll = max(0, min(p.Inspector.Scroll, d.rows-b.h))
	return d
}

// hexDump shows the block's real bytes.
func (p *painter) hexDump(b box, block alloc.Block) {
	d, fields := p.dumpShape(b), p.heap.Fields(block)
	addrWidth, perRow := d.addrWidth, d.perRow
	b.screen.Scroll = d.scroll
	for y := range min(b.h, d.rows) {
		addr := block.Addr + (d.scroll+y)*perRow
		if rest := block.End() - addr; y == b.h-1 && rest > perRow {
			b.print(addrWidth+1, y, in(dim, "↓ "+p.size(rest)+" more"))
			break
		}
		b.print(0, y, in(dim, fmt.Sprintf("%*s", addrWidth, p.addr(addr))))
		for i, char := range p.heap.Bytes(addr, min(perRow, block.End()-addr)) {
			look := byteStyle(fields, addr+i, char)
			b.print(addrWidth+1+3*i, y, span{fmt.Sprintf("%02X", char), look})
			if char < ' ' || char > '~' {
				char = '.'
			}
			if addrWidth+2+4*perRow <= b.w {
				b.set(addrWidth+2+3*perRow+i, y, rune(char), look)
			}
		}
	}
}

func byteStyle(fields []alloc.Field, addr int, char byte) style {
	i := slices.IndexFunc(fields, func(f alloc.Field) bool { return f.Addr <= addr && addr < f.Addr+f.Size })
	switch {
	case i >= 0 && char != byte(fields[i].Want>>(8*(addr-fields[i].Addr))):
		return style{fg: chalk, bg: alarm, bold: true, marked: true}
	case i >= 0:
		return bold(fieldInk(i))
	case char == 0:
		return fg(faint)
	}
	return fg(strong)
}
