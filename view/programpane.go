package view

import (
	"heapscope/internal/canvas"
	"heapscope/view/internal/moment"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// The programPane shows a recorded program's source, around the line that makes the call.
type programPane struct {
	*moment.Moment
	file string
	line int
}

// newProgramPane reports whether the trace has the source of the frame's line.
func newProgramPane(now *moment.Moment) (p programPane, ok bool) {
	trace, f := now.Trace, now.Frame
	var call workloads.Call
	switch {
	case trace.Sources == nil:
		return p, false
	case f.Refusal > 0:
		call = trace.Refusals[f.Refusal-1].Call
	case trace.Len() > 0:
		call = trace.Call(max(1, min(f.Call, trace.Len())))
	default:
		return p, false
	}
	p = programPane{Moment: now, file: trace.FileOf(call), line: call.Line}
	return p, p.line <= len(trace.Sources[p.file])
}

func (p programPane) draw(b canvas.Box) {
	inside := b.Border(canvas.Faint, canvas.Strong.Bold("Trace"), canvas.Dim.Text(" · "), canvas.Plain.Text(p.file))
	refused := p.Frame.Refusal > 0
	rest := listing{
		lines: p.Trace.Sources[p.file], at: p.line,
		highlighted: p.InCall() || refused, wrong: p.Frame.Step == replay.Faulted || refused,
	}.draw(inside)
	if !p.InCall() || !p.Frame.Last() {
		return
	}
	if result := p.Result(p.Frame.Call); canvas.Width(result) < rest.W {
		result.Bg = rest.At(0, 0).Bg
		rest.Sub(0, 0, rest.W-1, 1).PrintRight(0, result)
	}
}
