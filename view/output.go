package view

import (
	"strings"

	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/moment"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// outputPaneName is not among [workloads.Panes], so a trace can't ask for this pane.
const outputPaneName workloads.Pane = "output"

// The outputPane shows what a real allocator printed during the frame's call.
type outputPane struct{ *moment.Moment }

// printed returns the output of the frame's call. The first call also gets what was printed at start-up.
func printed(now *moment.Moment) string {
	switch {
	case now.Record() == nil || now.Frame.Step == replay.Opening || now.Frame.Step == replay.Closing:
		return ""
	case now.Frame.Call == 1:
		return now.Record().Output(0) + now.Record().Output(1)
	}
	return now.Record().Output(now.Frame.Call)
}

// lastLines returns the last few lines of some output, and how many lines it has in all.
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

// lastPrintedLine writes the last line of the call's output, for the narration. It returns nil if the call
// printed nothing.
func lastPrintedLine(now *moment.Moment, width int) []canvas.Span {
	lines, all := lastLines(printed(now), 1)
	if all == 0 {
		return nil
	}
	heading := "This call prints: "
	if all > 1 {
		heading = "This call prints " + text.Count(all, "line") + ", ending: "
	}
	return []canvas.Span{canvas.Dim.Text(heading), canvas.Good.Text(text.Clip(lines[0], max(1, width-len(heading))))}
}

func (p outputPane) draw(b canvas.Box) {
	lines, all := lastLines(printed(p.Moment), b.H-2)
	inside := b.Border(canvas.Faint, canvas.Strong.Bold("Output"), canvas.Dim.Text(" · of this call")).Padded()
	if all == 0 {
		inside.Print(0, 0, canvas.Dim.Text("none"))
	}
	for y, line := range lines {
		inside.Print(0, y, canvas.Plain.Text(line))
	}
	if all > len(lines) {
		b.Footnote(canvas.Dim.Text("the last " + text.Int(len(lines)) + " of " + text.Count(all, "line")))
	}
}
