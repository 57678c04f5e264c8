package view

import "heapscope/workloads/replay"

// A panel takes the place of the panes under the map for as long as it has something to say.
type panel interface {
	pane
	// height says how many rows the panel wants, given its width and the screen's height.
	height(width, screenHeight int) panelHeight
}

type panelHeight struct {
	least int
	ample int // If this is not 0, the panel leaves any rows beyond it to the panes.
}

// choosePanel returns the panel to show, or nil if there is none. The most urgent comes first.
func (c *composer) choosePanel() panel {
	switch now := c.now; {
	case c.BuildError != "":
		return buildError(c.BuildError)
	case c.Inspector != nil:
		return c.inspector()
	case c.FaultList != nil:
		return faultList{Moment: now, selected: c.FaultList.Selected, typed: c.Typed}
	case c.asking():
		return question{Moment: now, quiz: c.Quiz}
	case now.Fragmented() || now.Frame.Refusal > 0:
		return whyItFailed{Moment: now, failure: c.Cache.failure.at(now)}
	case now.Frame.Step != replay.Closing || c.Prompt != nil || c.Player.Bug() != nil || c.atTakeaway() || now.InLesson():
		return nil
	case now.Trace.Sources != nil:
		if c.Cache.findings == nil {
			c.Cache.findings = findingsOf(now)
		}
		return findings{figuresAt(now), c.Cache.findings}
	}
	return summary{figuresAt(c.now)}
}
