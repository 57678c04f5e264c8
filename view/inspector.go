package view

import (
	"encoding/binary"
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// An Inspector shows one block's metadata and bytes.
type Inspector struct {
	Block  alloc.Block
	Scroll int // rows of the hex dump
}

func (p *painter) inspectorRows(width int) int {
	return max(min(p.Height/3, 12), 2+len(p.fieldRows(fieldsWidth(width))))
}

func fieldsWidth(pane int) int {
	return max(pane-36, 28) - max(0, pane-100)*2/3 - max(0, min(pane-90, 12))
}

func (p *painter) inspector(b box) {
	block := p.Inspector.Block
	if !block.Exists() {
		b.frame(accent, boldIn(strong, "Inspector")).padded().print(0, 0, in(dim, "The heap has no blocks yet."))
		return
	}
	title := []span{boldIn(strong, "Hole"), in(plain, fmt.Sprintf(" at %d · %s, holds %s", block.Addr, text.Bytes(block.Size), text.Bytes(p.heap.Capacity(block))))}
	if block.Used() {
		title = []span{in(p.hueOf(block), "■ "), boldIn(strong, text.Clip(p.lane.Name(block), 16)),
			in(plain, fmt.Sprintf(" · line %d · %s requested, %s allocated at %d", p.lane.Line(block), text.Bytes(block.Requested()), text.Bytes(block.Size), block.Addr))}
		source := []span{in(dim, p.Player.Trace.Statement(block.Call))}
		if label := p.Player.Trace.Call(block.Call).Label; label != "" {
			source = append(source, in(plain, " from "+label))
		}
		defer b.inscribe(b.h-1, source...)
	}
	fields, dump := b.frame(accent, title...).padded().cutLeft(fieldsWidth(b.w))
	fields.paragraph(p.fieldRows(fields.w))
	p.hexDump(dump, block)
	b.leadsTo(Dump, 0)
}

// fieldRows lists the block's parts in address order, decoded.
func (p *painter) fieldRows(width int) (rows [][]span) {
	block := p.Inspector.Block
	if !block.Exists() {
		return nil
	}
	_, end := p.heap.Extent()
	addrWidth := digits(end - 1)
	row := func(addr int, name string, look ink, spans ...span) []span {
		return append([]span{in(dim, fmt.Sprintf("%*d ", addrWidth, addr)), boldIn(look, fmt.Sprintf("%-10s", name))}, spans...)
	}
	fields := p.heap.Fields(block)
	after := slices.IndexFunc(fields, func(f alloc.Field) bool { return f.Part == alloc.Footer || f.Part == alloc.Entry })
	if after < 0 {
		after = len(fields)
	}
	hexWidth := 0
	for _, f := range fields {
		hexWidth = max(hexWidth, len(fieldBytes(f, 0)))
	}
	addFields := func(fields []alloc.Field, first int) {
		for i, f := range fields {
			if f.Part == alloc.Entry && i == 0 {
				rows = append(rows, []span{in(dim, "its entry in the table:")})
			}
			value := func(v uint64) string { return fmt.Sprintf("%-*s  %s", hexWidth, fieldBytes(f, v), replay.Decode(f, v)) }
			name := f.Kind.String()
			if f.Part == alloc.Footer {
				name = "footer"
			}
			if !f.Damaged() {
				rows = append(rows, row(f.Addr, name, fieldInk(first+i), in(plain, value(f.Found))))
				continue
			}
			found := row(f.Addr, "× "+name, bad, boldIn(bad, fmt.Sprintf("%-*s", hexWidth+7, value(f.Found))))
			if expected := in(good, "  expected "+value(f.Want)); widthOf(found...)+widthOf(expected) < width {
				rows = append(rows, append(found, expected))
			} else {
				rows = append(rows, found, []span{in(good, fmt.Sprintf("%*s  expected %s", addrWidth, "", value(f.Want)))})
			}
		}
	}
	addFields(fields[:after], 0)
	if payload := p.heap.Payload(block); block.Used() {
		rows = append(rows, row(payload, "payload", plain, in(plain, text.Bytes(block.Requested()))))
		if slack := block.Size - block.Requested() - p.heap.Config().Overhead(); slack > 0 {
			rows = append(rows, row(payload+block.Requested(), "slack", dim, in(plain, text.Bytes(slack))))
		}
	}
	addFields(fields[after:], after)
	if len(fields) == 0 {
		rows = append(rows, p.nodeRows(block)...)
	}
	return rows
}

// nodeRows shows what is kept beside the heap, for a block with no bytes of its own.
func (p *painter) nodeRows(block alloc.Block) [][]span {
	before, after := p.heap.Neighbours(block)
	if p.heap.Config().Design.Listed() {
		if block.Used() {
			return nil
		}
		at := p.heap.Position(block)
		before, after = p.heap.Hole(at-1), p.heap.Hole(at+1)
	}
	pair := func(a, aValue, b, bValue string) []span {
		return slices.Concat([]span{{text: "  "}}, figure(a, aValue), []span{{text: "  "}}, figure(b, bValue))
	}
	return [][]span{
		{in(dim, "its node, beside the heap:")},
		pair("start", fmt.Sprint(block.Addr), "end", fmt.Sprint(block.End())),
		pair("requested", fmt.Sprint(block.Requested()), "allocated", fmt.Sprint(block.Size)),
		pair("prev", linkLabel(before, "NULL"), "next", linkLabel(after, "NULL")),
	}
}

// fieldInk ties a field's row to its bytes in the dump.
func fieldInk(field int) ink { return [...]ink{accent, good}[field%2] }

func fieldBytes(f alloc.Field, value uint64) string {
	bytes := binary.LittleEndian.AppendUint64(nil, value)[:f.Size]
	if f.Size > 4 {
		return fmt.Sprintf("%X", bytes)
	}
	return fmt.Sprintf("% X", bytes)
}
