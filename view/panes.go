package view

import (
	"slices"

	"heapscope/internal/canvas"
	"heapscope/workloads"
)

// A pane draws itself, with its border, in the box that the layout gives it.
type pane interface{ draw(canvas.Box) }

// A paneRow says when a pane has something to show, and what the pane is handed.
type paneRow struct {
	name      workloads.Pane
	available func(*composer) bool
	build     func(*composer) pane
}

// panes lists every pane, in the order that tab goes through them.
var panes = []paneRow{
	{workloads.CloseUpPane, always, func(c *composer) pane { return closeUp{c.now} }},
	{workloads.CodePane, hasCode, buildCodePane},
	{outputPaneName, hasOutput, func(c *composer) pane { return outputPane{c.now} }},
	{workloads.FiguresPane, always, func(c *composer) pane { return figuresPane{figuresAt(c.now)} }},
	{workloads.TracePane, always, buildTracePane},
	{workloads.PointersPane, hasPointers, func(c *composer) pane { return pointerPane{c.now} }},
}

func (c *composer) paneNamed(name workloads.Pane) pane {
	i := slices.IndexFunc(panes, func(row paneRow) bool { return row.name == name })
	return panes[i].build(c)
}

func always(*composer) bool { return true }

func hasCode(c *composer) bool { return c.longestCode() > 0 || c.now.Watched() }

// buildCodePane shows a real allocator's source, or else a design's pseudo-code.
func buildCodePane(c *composer) pane {
	if c.now.Watched() {
		return sourcePane{Moment: c.now, outdated: c.Outdated}
	}
	return codePane{c.now}
}

func hasOutput(c *composer) bool { return c.now.Record() != nil && c.now.Record().Prints() }

// buildTracePane shows a recorded program's source, or else the trace's statements.
func buildTracePane(c *composer) pane {
	if p, ok := newProgramPane(c.now); ok {
		return p
	}
	return tracePane{Moment: c.now, typed: c.Typed}
}

func hasPointers(c *composer) bool {
	return len(c.now.Trace.Moves) > 0 || c.now.Trace.Pointers && c.Pane == workloads.PointersPane
}
