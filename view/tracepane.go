package view

import (
	"fmt"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A traceRow is a line of the trace pane: a call, an assignment, or a row of a loop.
type traceRow struct {
	line   int
	text   string
	call   int    // that a click goes to
	made   bool   // the row is that call, so its result can be shown
	now    bool   // the frame is on it
	remark string // in a loop's first row, its counters
}

// tracePane lists the statements around the current one, by their lines.
func (p *painter) tracePane(b box) {
	if p.programPane(b) {
		return
	}
	inside := b.frame(faint, boldIn(strong, "Trace"))
	rows, at := p.traceRows(inside.h)
	if len(rows) == 0 {
		inside.padded().print(0, 0, in(dim, "no calls yet"))
		return
	}
	trace, now := p.Player.Trace, p.frame.Call
	lineWidth := digits(rows[len(rows)-1].line)
	if trace.Len() > 0 {
		lineWidth = max(lineWidth, digits(trace.Call(trace.Len()).Line))
	}
	first := firstShown(at, len(rows), inside.h)
	for y, row := range rows[first:min(len(rows), first+inside.h)] {
		line, mark, look := inside.line(y), in(plain, " "), fg(dim)
		switch {
		case row.now:
			mark, look = boldIn(accent, "▶"), bold(strong)
		case row.call > trace.Len()-p.Typed && p.Typed > 0:
			mark = in(good, "+")
		}
		statement := []span{mark, in(faint, fmt.Sprintf("%*d ", lineWidth, row.line)), {row.text, look}}
		if row.made && (row.call < now || row.call == now && p.frame.Last()) {
			line = p.callResult(line.sub(0, 0, line.w-1, 1), row.call, line.w-widthOf(statement...)-2)
		}
		if row.remark != "" {
			b.inscribe(0, boldIn(strong, "Trace"), in(dim, " · "), boldIn(accent, row.remark))
		}
		line.print(0, 0, statement...)
		inside.line(y).leadsTo(CallLine, row.call)
	}
}

// traceRows returns enough rows on each side of the frame's, and which that is.
func (p *painter) traceRows(enough int) (rows []traceRow, at int) {
	trace := p.Player.Trace
	// A loop stands for all its calls, so go by its first and its last.
	start := func(call int) int {
		if loop := trace.LoopOf(call); loop != nil {
			return loop.After + 1
		}
		return call
	}
	first := start(max(1, p.frame.Call))
	for i := 0; i < enough && first > 1; i++ {
		first = start(first - 1)
	}
	for call, after := first, 0; call <= trace.Len()+1 && after < enough; call++ {
		if call >= p.frame.Call {
			after++
		}
		if call == p.frame.Call {
			at = len(rows)
		}
		rows = append(rows, p.rowsBefore(call)...)
		if loop := trace.LoopOf(call); loop != nil {
			call = loop.Last
		} else if call <= trace.Len() && !trace.Call(call).Joined {
			rows = append(rows, p.callRow(call))
		}
	}
	if i := slices.IndexFunc(rows, func(r traceRow) bool { return r.now }); i >= 0 {
		return rows, i
	}
	return rows, min(at, len(rows))
}

// callRow is the statement that begins with a call. Of its calls, it shows the current
// one, or else the first.
func (p *painter) callRow(call int) traceRow {
	trace, now := p.Player.Trace, p.frame.Call
	row := traceRow{line: trace.Call(call).Line, text: trace.Statement(call), call: call, made: true}
	row.now = !p.frame.Between() && call <= now && now <= trace.StatementEnd(call)
	if row.now {
		row.call = now
	}
	return row
}

// rowsBefore are the assignments and the loops that begin between a call and the one before.
func (p *painter) rowsBefore(call int) (rows []traceRow) {
	trace := p.Player.Trace
	const most = 100
	for i := max(trace.RefusalsBefore(call-1), p.frame.Refusal-most); i < trace.RefusalsBefore(call) &&
		len(rows) < 2*most; i++ {
		c := trace.Refusals[i].Call
		rows = append(rows, traceRow{line: c.Line, text: refusedText(c), call: call - 1, now: p.frame.Refusal == i+1})
	}
	first, _ := slices.BinarySearchFunc(trace.Loops, call-1, func(l workloads.Loop, after int) int {
		return l.After - after
	})
	loops, next := trace.Loops[first:], trace.MovesBefore(call-1)
	if first > 0 {
		next = max(next, trace.Loops[first-1].EndMove)
	}
	for end := trace.MovesBefore(call); ; next++ {
		for len(loops) > 0 && loops[0].After == call-1 && (loops[0].FirstMove <= next || next >= end) {
			rows = append(rows, p.loopRows(loops[0], call)...)
			next = max(next, loops[0].EndMove)
			loops = loops[1:]
		}
		if next >= end {
			return rows
		}
		move, now := trace.Moves[next], p.frame.Move == next+1
		row := traceRow{line: move.Line, text: move.Text, call: call - 1, now: now}
		if last := len(rows) - 1; last >= 0 && rows[last].line == row.line && rows[last].text == row.text {
			rows[last].now = rows[last].now || now
		} else if move.Kind == workloads.Assigned || now {
			rows = append(rows, row)
		}
	}
}

// loopRows is a loop as it was written. If the frame is in it, its row is marked.
func (p *painter) loopRows(loop workloads.Loop, call int) (rows []traceRow) {
	f := p.frame
	within := f.Move > loop.FirstMove && f.Move <= loop.EndMove ||
		f.Move == 0 && f.Call > loop.After && f.Call <= min(loop.Last, p.Player.Trace.Len())
	line, statement, round := p.place()
	for _, r := range loop.Rows {
		row := traceRow{line: r.Line, text: strings.Repeat("  ", r.Depth) + strings.TrimSuffix(r.Text, ";"), call: call}
		if within && r.Line == line && strings.Contains(r.Text, statement) {
			row.now = true
			row.made = f.Move == 0
			row.call = f.Call
			row.remark = round
			within = false
		}
		rows = append(rows, row)
	}
	if within { // the end of a scope that has no brace, or part of a declaration
		i := max(0, slices.IndexFunc(rows, func(r traceRow) bool { return r.line == line }))
		rows[i].now, rows[i].remark = true, round
	}
	return rows
}

// place is the statement that the frame is on, if any, and the counters of its loops.
func (p *painter) place() (line int, statement, round string) {
	trace, f := p.Player.Trace, p.frame
	switch {
	case f.Move > 0:
		move := trace.Moves[f.Move-1]
		return move.Line, move.Text, move.Round
	case f.Refusal > 0:
		return trace.Refusals[f.Refusal-1].Line, refusedText(trace.Refusals[f.Refusal-1].Call), ""
	case f.Step == replay.Opening || f.Step == replay.Closing:
		return 0, "", ""
	}
	return trace.Call(f.Call).Line, trace.Written(f.Call), trace.Call(f.Call).Round
}

func refusedText(c workloads.Call) string {
	size := fmt.Sprint(c.Size)
	if c.Func == workloads.Calloc {
		size = fmt.Sprint(c.Count, ", ", c.Size)
	} else if c.Func == workloads.Realloc {
		size = "…, " + size
	}
	return fmt.Sprintf("%s(%s) = NULL", c.Func, size)
}

// callResult draws what a call came to, if there is room, and returns the rest
// of the line.
func (p *painter) callResult(line box, call, room int) box {
	result := p.outcome(call)
	if widthOf(result) > room {
		if result.fg != bad {
			return line
		}
		result.text = "✗"
	}
	line.printRight(0, result)
	line, _ = line.cutRight(widthOf(result))
	return line
}

// outcome is a prepared call's fault, or the address that it returned.
func (p *painter) outcome(call int) span {
	if kind := p.lane.FaultAt(call); kind != "" {
		return in(bad, "✗ "+string(kind))
	}
	if addr, _, ok := p.lane.Placement(call); ok {
		return in(p.textHue(alloc.Block{Call: call}), "→ "+p.addr(addr))
	}
	return span{}
}
