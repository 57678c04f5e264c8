package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// hexDump shows the block's real bytes, with as many to a row as fit.
func (p *painter) hexDump(b box, block alloc.Block) {
	addrWidth, perRow := digits(block.End()), 4
	for perRow < 32 && addrWidth+1+3*2*perRow <= b.w && (perRow < 8 || addrWidth+2+4*2*perRow <= b.w) {
		perRow *= 2
	}
	rows, fields := ceilDiv(block.Size, perRow), p.heap.Fields(block)
	b.screen.Scroll = max(0, min(p.Inspector.Scroll, rows-b.h))
	for y := range min(b.h, rows) {
		addr := block.Addr + (b.screen.Scroll+y)*perRow
		if rest := block.End() - addr; y == b.h-1 && rest > perRow {
			b.print(addrWidth+1, y, in(dim, "↓ "+text.Size(rest)+" more"))
			break
		}
		b.print(0, y, in(dim, fmt.Sprintf("%*d", addrWidth, addr)))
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
