package view

import (
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/moment"
	"heapscope/workloads"
)

// The tracePane shows the trace's statements, with their line numbers.
type tracePane struct {
	*moment.Moment
	typed int // how many of the trace's last calls were typed
}

// A traceRow is a line of the trace pane: a call, an assignment, or a line of a loop.
type traceRow struct {
	line   int
	text   string
	call   int    // the call that a click on the row goes to
	made   bool   // The row itself makes that call, so the result can be shown beside it.
	now    bool   // The frame is on this row.
	remark string // the values of the loop's counters, if the frame is on this row of a loop
}

// draw lists the statements around the current one. A call that has been made also shows its result.
func (p tracePane) draw(b canvas.Box) {
	inside := b.Border(canvas.Faint, canvas.Strong.Bold("Trace"))
	rows, at := p.traceRows(inside.H)
	if len(rows) == 0 {
		inside.Padded().Print(0, 0, canvas.Dim.Text("no calls yet"))
		return
	}
	trace, now := p.Trace, p.Frame.Call
	lineWidth := text.Digits(rows[len(rows)-1].line)
	if trace.Len() > 0 {
		lineWidth = max(lineWidth, text.Digits(trace.Call(trace.Len()).Line))
	}
	first := canvas.FirstShown(at, len(rows), inside.H)
	for y, row := range rows[first:min(len(rows), first+inside.H)] {
		line, mark, look := inside.Line(y), canvas.Plain.Text(" "), canvas.Dim.Style()
		switch {
		case row.now:
			mark, look = canvas.Accent.Bold("▶"), canvas.Strong.BoldStyle()
		case row.call > trace.Len()-p.typed && p.typed > 0:
			mark = canvas.Good.Text("+")
		}
		statement := []canvas.Span{mark, canvas.Faint.Text(fmt.Sprintf("%*d ", lineWidth, row.line)), look.Span(row.text)}
		if row.made && (row.call < now || row.call == now && p.Frame.Last()) {
			line = p.callResult(line.Sub(0, 0, line.W-1, 1), row.call, line.W-canvas.Width(statement...)-2)
		}
		if row.remark != "" {
			b.Label(0, canvas.Strong.Bold("Trace"), canvas.Dim.Text(" · "), canvas.Accent.Bold(row.remark))
		}
		line.Print(0, 0, statement...)
		inside.Line(y).LeadsTo(CallLine.zone(), row.call)
	}
}

// traceRows returns enough rows on each side of the frame's row to fill the pane, and the index of that
// row.
func (p tracePane) traceRows(enough int) (rows []traceRow, at int) {
	trace := p.Trace
	// A loop is shown once for all its calls, so going back skips to its first call.
	start := func(call int) int {
		if loop := trace.LoopOf(call); loop != nil {
			return loop.After + 1
		}
		return call
	}
	first := start(max(1, p.Frame.Call))
	for i := 0; i < enough && first > 1; i++ {
		first = start(first - 1)
	}
	for call, after := first, 0; call <= trace.Len()+1 && after < enough; call++ {
		if call >= p.Frame.Call {
			after++
		}
		if call == p.Frame.Call {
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

// callRow returns the row for the statement that begins with a call. If the statement makes several calls,
// the row stands for the current one, or else for the first.
func (p tracePane) callRow(call int) traceRow {
	trace, now := p.Trace, p.Frame.Call
	row := traceRow{line: trace.Call(call).Line, text: trace.Statement(call), call: call, made: true}
	row.now = !p.Frame.Between() && call <= now && now <= trace.StatementEnd(call)
	if row.now {
		row.call = now
	}
	return row
}

// rowsBefore returns the rows that come between a call and the one before it: requests that really failed,
// assignments, and loops.
func (p tracePane) rowsBefore(call int) (rows []traceRow) {
	trace := p.Trace
	const most = 100
	for i := max(trace.RefusalsBefore(call-1), p.Frame.Refusal-most); i < trace.RefusalsBefore(call) &&
		len(rows) < 2*most; i++ {
		c := trace.Refusals[i].Call
		rows = append(rows, traceRow{line: c.Line, text: moment.RefusedStatement(c), call: call - 1, now: p.Frame.Refusal == i+1})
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
		move, now := trace.Moves[next], p.Frame.Move == next+1
		row := traceRow{line: move.Line, text: move.Text, call: call - 1, now: now}
		if last := len(rows) - 1; last >= 0 && rows[last].line == row.line && rows[last].text == row.text {
			rows[last].now = rows[last].now || now
		} else if move.Kind == workloads.Assigned || now {
			rows = append(rows, row)
		}
	}
}

// loopRows returns a loop as it was written. If the frame is inside the loop, its row is marked.
func (p tracePane) loopRows(loop workloads.Loop, call int) (rows []traceRow) {
	f := p.Frame
	within := f.Move > loop.FirstMove && f.Move <= loop.EndMove ||
		f.Move == 0 && f.Call > loop.After && f.Call <= min(loop.Last, p.Trace.Len())
	line, statement, round := p.Statement()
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
	if within { // No row matched: this is the end of a scope with no brace, or part of a declaration.
		i := max(0, slices.IndexFunc(rows, func(r traceRow) bool { return r.line == line }))
		rows[i].now, rows[i].remark = true, round
	}
	return rows
}

// callResult draws a call's result at the end of a line if there is room, and returns the rest of the
// line.
func (p tracePane) callResult(line canvas.Box, call, room int) canvas.Box {
	result := p.Result(call)
	if canvas.Width(result) > room {
		if result.Fg != canvas.Bad {
			return line
		}
		result.Text = "✗"
	}
	line.PrintRight(0, result)
	line, _ = line.CutRight(canvas.Width(result))
	return line
}
