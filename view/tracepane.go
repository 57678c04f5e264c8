package view

import (
	"fmt"

	"heapscope/alloc"
)

// tracePane lists the calls around the current one, by their lines.
func (p *painter) tracePane(b box) {
	trace, now := p.Player.Trace, p.frame.Call
	inside := b.frame(faint, boldIn(strong, "Trace"))
	if trace.Len() == 0 {
		inside.padded().print(0, 0, in(dim, "no calls yet"))
		return
	}
	first := 1 + firstShown(now-1, trace.Len(), inside.h)
	lineWidth := digits(trace.Call(trace.Len()).Line)
	for y := range min(inside.h, trace.Len()-first+1) {
		call, line := first+y, inside.line(y)
		mark, look := in(plain, " "), fg(dim)
		switch {
		case call == now:
			mark, look = boldIn(accent, "▶"), bold(strong)
		case call > trace.Len()-p.Typed:
			mark = in(good, "+")
		}
		statement := []span{
			mark, in(faint, fmt.Sprintf("%*d ", lineWidth, trace.Call(call).Line)), {trace.Statement(call), look},
		}
		if call < now || call == now && p.frame.Last() {
			line = p.callResult(line.sub(0, 0, line.w-1, 1), call, line.w-widthOf(statement...)-2)
		}
		line.print(0, 0, statement...)
		inside.line(y).leadsTo(CallLine, call)
	}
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
