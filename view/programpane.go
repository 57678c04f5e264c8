package view

import "heapscope/workloads"

// programPane has a recorded program's source, on the line that makes the call. It reports
// whether there is such a line.
func (p *painter) programPane(b box) bool {
	trace, f := p.Player.Trace, p.frame
	if trace.Sources == nil || trace.Len() == 0 && f.Refusal == 0 {
		return false
	}
	var c workloads.Call
	if f.Refusal > 0 {
		c = trace.Refusals[f.Refusal-1].Call
	} else {
		c = trace.Call(max(1, min(f.Call, trace.Len())))
	}
	file := trace.FileOf(c)
	if c.Line > len(trace.Sources[file]) {
		return false
	}
	inside := b.frame(faint, boldIn(strong, "Trace"), in(dim, " · "), in(plain, file))
	rest := p.listing(inside, trace.Sources[file], c.Line, p.inCall() || f.Refusal > 0)
	if result := p.outcome(min(f.Call, trace.Len())); p.inCall() && f.Last() && widthOf(result) < rest.w {
		result.bg = rest.at(0, 0).bg
		rest.sub(0, 0, rest.w-1, 1).printRight(0, result)
	}
	return true
}
