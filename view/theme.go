package view

import "heapscope/internal/canvas"

// Colours is how many colours a terminal has.
type Colours uint8

// The colour depths.
const (
	TrueColour = Colours(canvas.TrueColour)
	Colours256 = Colours(canvas.Colours256)
	Colours16  = Colours(canvas.Colours16)
	NoColour   = Colours(canvas.NoColour)
)

// A Theme says how to draw for one terminal. Its zero value is a dark terminal that can show
// everything. It is not safe for concurrent use.
type Theme struct {
	Colours Colours
	Light   bool // The background is light.
	ASCII   bool // Only ASCII characters are used.

	drawn canvas.Theme // It keeps the escape sequences from one screen to the next.
}

// forCanvas returns the same theme in the form that a canvas takes.
func (t *Theme) forCanvas() *canvas.Theme {
	colours := canvas.Colours(t.Colours)
	if t.drawn.Colours != colours || t.drawn.Light != t.Light || t.drawn.ASCII != t.ASCII {
		t.drawn = canvas.Theme{Colours: colours, Light: t.Light, ASCII: t.ASCII}
	}
	return &t.drawn
}
