package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

const pointerRows = 8 // of the pane, where it has a slot of its own

// aboutPointers reports whether the trace does more with its pointers than keep and free them.
func (p *painter) aboutPointers() bool {
	if p.Cache.aboutPointers == nil {
		p.Cache.aboutPointers = new(slices.ContainsFunc(p.Player.Trace.Moves, func(m workloads.Move) bool {
			return m.Slot.Block > 0 || m.Kind == workloads.Assigned && m.To.Origin == workloads.Result
		}))
	}
	return *p.Cache.aboutPointers
}

// A pointerRow is a pointer, or a block that has none.
type pointerRow struct {
	name    span
	leads   []span
	target  alloc.Block
	changed bool
}

// pointerPane lists the variables, the fields inside blocks, and the blocks that are
// leaked. They go down one column and then the next.
func (p *painter) pointerPane(b box) {
	pointers := p.lane.Pointers()
	rows, leaks := p.pointerRows(pointers), p.leakRows()
	inside := b.frame(faint, p.pointerTitle(pointers, len(leaks))...)
	rows = append(rows, leaks...)
	if len(rows) == 0 || inside.h == 0 {
		inside.padded().print(0, 0, in(dim, "No variable holds a pointer yet."))
		return
	}
	const usualLead, longestName = len(" > 1000 dangling") + 3, 24
	nameWidth, leadWidth := 0, usualLead
	for _, row := range rows {
		nameWidth = max(nameWidth, min(widthOf(row.name), longestName))
	}
	at := max(0, slices.IndexFunc(rows, func(r pointerRow) bool { return r.changed }))
	for _, row := range rows[max(0, at-100):min(len(rows), at+100)] {
		leadWidth = max(leadWidth, widthOf(row.leads...))
	}
	columnWidth := min(inside.w, 2+nameWidth+leadWidth+2)
	columns := max(1, inside.w/columnWidth)
	first := inside.h * firstShown(at/inside.h, ceilDiv(len(rows), inside.h), columns)
	shown := rows[first:min(len(rows), first+columns*inside.h)]
	for i, row := range shown {
		line := inside.sub(i/inside.h*columnWidth, i%inside.h, columnWidth, 1)
		if row.changed {
			line.print(0, 0, boldIn(accent, "▶"))
		}
		line.sub(2, 0, nameWidth, 1).print(0, 0, row.name)
		line.print(2+nameWidth, 0, row.leads...)
		if row.target.Exists() {
			line.leadsTo(ListedAt, row.target.Addr)
		}
	}
	if len(shown) < len(rows) {
		b.inscribe(b.h-1, in(dim, fmt.Sprintf("%s to %s of %s", text.Int(first+1), text.Int(first+len(shown)),
			text.Int(len(rows)))))
	}
}

func (p *painter) pointerTitle(pointers []replay.Pointer, leaks int) []span {
	title, dangling := []span{boldIn(strong, "Pointers")}, 0
	for _, pointer := range pointers {
		if pointer.Aim == replay.Dangling {
			dangling++
		}
	}
	if dangling > 0 {
		title = append(title, in(dim, " · "), in(bad, text.Int(dangling)+" dangling"))
	}
	if leaks > 0 {
		title = append(title, in(dim, " · "), in(bad, text.Count(leaks, "block")+" leaked"))
	}
	return title
}

func (p *painter) pointerRows(pointers []replay.Pointer) (rows []pointerRow) {
	trace, f := p.Player.Trace, p.frame
	for _, pointer := range pointers {
		move := trace.Moves[pointer.Move-1]
		row := pointerRow{name: boldIn(plain, pointer.Name), leads: p.leads(pointer), target: pointer.Target}
		if pointer.Holder.Exists() {
			row.name.style = fg(p.textHue(pointer.Holder))
		}
		row.changed = pointer.Move == f.Move || f.Last() && move.Kind == workloads.Received && move.After == f.Call-1 ||
			f.Outcome.Freed > 0 && f.Outcome.Func == workloads.Free && pointer.Call == f.Outcome.Freed
		rows = append(rows, row)
	}
	return rows
}

// leads is a pointer's value, on its target's colour, and what is wrong with it.
func (p *painter) leads(pointer replay.Pointer) []span {
	arrow, addr := in(dim, " → "), " "+p.addr(pointer.Addr())+" "
	switch pointer.Aim {
	case replay.Null:
		return []span{in(dim, " = "), boldIn(dim, "NULL")}
	case replay.OffHeap:
		return []span{arrow, in(dim, "not from malloc")}
	case replay.Dangling:
		return []span{arrow, {addr, style{fg: bad, bg: badHole, bold: true}}, in(bad, " ✗ dangling")}
	}
	chip := span{addr, p.Theme.on(p.hueOf(pointer.Target))}
	switch pointer.Aim {
	case replay.Interior:
		return []span{arrow, chip, in(accent, " interior, +"+p.sized(pointer.Offset))}
	case replay.Astray:
		return []span{arrow, chip, in(bad, " ✗ out of bounds")}
	}
	return []span{arrow, chip, in(dim, " "+p.size(pointer.Target.Requested()))}
}

func (p *painter) leakRows() (rows []pointerRow) {
	for b := range p.heap.Blocks(0) {
		if p.lane.Leaked(b) {
			chip := span{" " + p.addr(p.heap.Payload(b)) + " ", p.Theme.on(p.hueOf(b))}
			rows = append(rows, pointerRow{name: in(bad, "leaked"), target: b, leads: []span{
				in(bad, " "+string(leakedGlyph)+" "), chip,
				in(dim, fmt.Sprintf(" %s, line %d", p.size(b.Requested()), p.lane.Line(b))),
			}})
		}
	}
	return rows
}
