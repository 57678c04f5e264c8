package moment

import (
	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/workloads/replay"
)

// This doesn't compile unless the canvas has a hue for each colour that the replay hands out.
var _ [replay.Colours]canvas.Ink = [canvas.Hues]canvas.Ink{}

// Hue returns a used block's colour.
func (m *Moment) Hue(b alloc.Block) canvas.Ink { return canvas.Hue + canvas.Ink(m.Lane.Colour(b)) }

// TextHue returns the ink for text about a used block.
func (m *Moment) TextHue(b alloc.Block) canvas.Ink { return m.Hue(b).AsText() }

// FocusStyle is the style of a hole that is in focus. It shows whether the hole fits the request.
func (m *Moment) FocusStyle() canvas.Style {
	switch m.Step {
	case replay.Fit:
		return canvas.Good.On(canvas.GoodSurface)
	case replay.Reject, replay.Faulted:
		return canvas.Bad.On(canvas.BadSurface)
	}
	return canvas.Accent.On(canvas.AccentSurface)
}

// PartnerStyle is the style of the second hole in a frame. That is the rest of a split, a neighbour
// to merge with, or the best hole that a search has found so far.
func (m *Moment) PartnerStyle() canvas.Style {
	if m.Step == replay.Carve {
		return canvas.Accent.On(canvas.AccentSurface)
	}
	return canvas.Good.On(canvas.GoodSurface)
}
