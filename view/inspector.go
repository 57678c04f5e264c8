package view

import (
	"encoding/binary"
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// An Inspector shows one block's metadata and bytes.
type Inspector struct {
	Block  alloc.Block
	Scroll int        // rows of the hex dump
	Word   alloc.Word // the one selected, on a watched allocator's heap
}

func (p *painter) inspectorRows(width int) int {
	if p.watched() {
		return 9
	}
	return max(7, 2+len(p.fieldRows(fieldsWidth(width))))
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
	b.frame(accent, p.inspectorTitle(block)...)
	if block.Used() {
		source := []span{in(dim, p.Player.Trace.Written(block.Call))}
		if round := p.Player.Trace.Call(block.Call).Round; round != "" {
			source = append(source, in(plain, " with "+round))
		}
		if label := p.Player.Trace.Call(block.Call).Label; label != "" {
			source = append(source, in(plain, " from "+label))
		}
		b.inscribe(b.h-1, source...)
	}
	if p.watched() {
		p.wordTable(b.sub(1, 1, b.w-2, b.h-2))
		return
	}
	fields, dump := inspectorAreas(b)
	fields.paragraph(p.fieldRows(fields.w))
	if !p.heap.Knows(alloc.Stores) {
		dump.paragraph(wrap(dump.w, in(dim, "What these bytes held was not recorded.")))
		return
	}
	p.hexDump(dump, block)
	b.leadsTo(Dump, 0)
}

func inspectorAreas(pane box) (fields, dump box) {
	return pane.sub(2, 1, pane.w-4, pane.h-2).cutLeft(fieldsWidth(pane.w))
}

func (p *painter) inspectorTitle(b alloc.Block) []span {
	at, size := p.addr(b.Addr), p.exact(b.Size)
	switch known := p.heap.Knows(alloc.Metadata); {
	case b.Free() && known:
		holds := p.exact(p.heap.Capacity(b))
		return []span{boldIn(strong, "Hole"), in(plain, fmt.Sprintf(" at %s · %s, holds %s", at, size, holds))}
	case b.Free():
		return []span{boldIn(strong, "Gap"), in(plain, fmt.Sprintf(" at %s · %s", at, size))}
	case known:
		size = p.exact(b.Requested()) + " requested, " + size + " allocated"
	}
	name, line := p.lane.Name(b), fmt.Sprint(" · line ", p.lane.Line(b))
	if p.Player.Trace.FileOf(p.Player.Trace.Call(b.Call)) != "" {
		line = ""
	}
	return []span{in(p.hueOf(b), "■ "), boldIn(strong, text.Clip(name, 20)), in(plain, line+" · "+size+" at "+at)}
}

// fieldRows lists the block's parts in address order, decoded.
func (p *painter) fieldRows(width int) (rows [][]span) {
	block := p.Inspector.Block
	if !block.Exists() {
		return nil
	}
	addrWidth := p.addrWidth()
	row := func(addr int, name string, look ink, spans ...span) []span {
		at := in(dim, fmt.Sprintf("%*s ", addrWidth, p.addr(addr)))
		return append([]span{at, boldIn(look, fmt.Sprintf("%-10s", name))}, spans...)
	}
	fields := p.heap.Fields(block)
	after := slices.IndexFunc(fields, func(f alloc.Field) bool {
		return f.Part == alloc.Footer || f.Part == alloc.Entry
	})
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
			value := func(v uint64) string {
				return fmt.Sprintf("%-*s  %s", hexWidth, fieldBytes(f, v), p.lane.Decode(f, v))
			}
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
				rows = append(rows, found,
					[]span{in(good, fmt.Sprintf("%*s  expected %s", addrWidth, "", value(f.Want)))})
			}
		}
	}
	addFields(fields[:after], 0)
	if payload := p.heap.Payload(block); block.Used() {
		rows = append(rows, row(payload, "payload", plain, in(plain, p.exact(block.Requested()))))
		if slack := block.Size - block.Requested() - p.overhead(); slack > 0 {
			rows = append(rows, row(payload+block.Requested(), "slack", dim, in(plain, p.exact(slack))))
		}
	}
	addFields(fields[after:], after)
	if len(fields) == 0 && p.heap.Knows(alloc.Metadata) {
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
		before, after = p.heap.ListNeighbours(block)
	}
	pair := func(a, aValue, b, bValue string) []span {
		return slices.Concat([]span{{text: "  "}}, figure(a, aValue), []span{{text: "  "}}, figure(b, bValue))
	}
	return [][]span{
		{in(dim, "its node, beside the heap:")},
		pair("start", p.addr(block.Addr), "end", p.addr(block.End())),
		pair("requested", p.unit().Plain(block.Requested()), "allocated", p.unit().Plain(block.Size)),
		pair("prev", p.linkLabel(before), "next", p.linkLabel(after)),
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
