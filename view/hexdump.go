package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/canvas"
)

// A dumpShape says how the inspected block's bytes are set out.
type dumpShape struct{ addrWidth, perRow, rows, scroll int }

// dumpShape puts as many bytes in a row as fit. From 8 bytes up, it also leaves room to show them as
// characters.
func (p inspector) dumpShape(b canvas.Box) dumpShape {
	d := dumpShape{addrWidth: len(p.Addr(p.Block.End() | 1)), perRow: 4}
	for d.perRow < 32 && d.addrWidth+1+3*2*d.perRow <= b.W && (d.perRow < 8 || d.addrWidth+2+4*2*d.perRow <= b.W) {
		d.perRow *= 2
	}
	d.rows = canvas.CeilDiv(p.Block.Size, d.perRow)
	d.scroll = max(0, min(p.Scroll, d.rows-b.H))
	return d
}

// hexDump shows the block's real bytes.
func (p inspector) hexDump(b canvas.Box, block alloc.Block) {
	d, fields := p.dumpShape(b), p.Heap.Fields(block)
	addrWidth, perRow := d.addrWidth, d.perRow

	for y := range min(b.H, d.rows) {
		addr := block.Addr + (d.scroll+y)*perRow
		if rest := block.End() - addr; y == b.H-1 && rest > perRow {
			b.Print(addrWidth+1, y, canvas.Dim.Text("↓ "+p.Size(rest)+" more"))
			break
		}
		b.Print(0, y, canvas.Dim.Text(fmt.Sprintf("%*s", addrWidth, p.Addr(addr))))
		for i, char := range p.Heap.Bytes(addr, min(perRow, block.End()-addr)) {
			look := byteStyle(fields, addr+i, char)
			b.Print(addrWidth+1+3*i, y, look.Span(fmt.Sprintf("%02X", char)))
			if char < ' ' || char > '~' {
				char = '.'
			}
			if addrWidth+2+4*perRow <= b.W {
				b.Set(addrWidth+2+3*perRow+i, y, rune(char), look)
			}
		}
	}
}

func byteStyle(fields []alloc.Field, addr int, char byte) canvas.Style {
	i := slices.IndexFunc(fields, func(f alloc.Field) bool { return f.Addr <= addr && addr < f.Addr+f.Size })
	switch {
	case i >= 0 && char != byte(fields[i].Want>>(8*(addr-fields[i].Addr))):
		return canvas.AlarmStyle
	case i >= 0:
		return fieldInk(i).BoldStyle()
	case char == 0:
		return canvas.Faint.Style()
	}
	return canvas.Strong.Style()
}
