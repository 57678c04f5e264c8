package view

import (
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// outputPane has what an allocator printed. A trace can't ask for it.
const outputPane workloads.Pane = "output"

// printed is the output of the frame's call. The first call has the start-up's too.
func (p *painter) printed() string {
	switch {
	case p.record() == nil || p.frame.Step == replay.Opening || p.frame.Step == replay.Closing:
		return ""
	case p.frame.Call == 1:
		return p.record().Output(0) + p.record().Output(1)
	}
	return p.record().Output(p.frame.Call)
}

// lastLines returns up to so many, and how many there are in all.
func lastLines(output string, most int) (lines []string, all int) {
	const longest = 500
	output = strings.TrimRight(output, "\r\n")
	if output == "" {
		return nil, 0
	}
	start := len(output)
	for range most {
		start = strings.LastIndexByte(output[:max(start, 0)], '\n')
	}
	for line := range strings.Lines(output[min(start+1, len(output)):]) {
		lines = append(lines, text.Lines(line[:min(len(line), longest)])...)
	}
	return lines, strings.Count(output, "\n") + 1
}

// printedLine is the last line of the call's output, for above the narration.
func (p *painter) printedLine(width int) []span {
	lines, all := lastLines(p.printed(), 1)
	if all == 0 {
		return nil
	}
	heading := "This call prints: "
	if all > 1 {
		heading = "This call prints " + text.Count(all, "line") + ", ending: "
	}
	return []span{in(dim, heading), in(good, text.Clip(lines[0], max(1, width-len(heading))))}
}

func (p *painter) output(b box) {
	lines, all := lastLines(p.printed(), b.h-2)
	inside := b.frame(faint, boldIn(strong, "Output"), in(dim, " · of this call")).padded()
	if all == 0 {
		inside.print(0, 0, in(dim, "none"))
	}
	for y, line := range lines {
		inside.print(0, y, in(plain, line))
	}
	if all > len(lines) {
		b.inscribe(b.h-1, in(dim, "the last "+text.Int(len(lines))+" of "+text.Count(all, "line")))
	}
}
