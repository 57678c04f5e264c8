package view

import "heapscope/internal/canvas"

// A Theme says how to draw for one terminal. Its field Colours says how many colours the terminal
// has, Light that its background is light, and ASCII that only ASCII may be used. The zero Theme is
// a dark terminal that can show everything. A Theme is not safe for concurrent use.
type Theme = canvas.Theme

// Colours is how many colours a terminal has.
type Colours = canvas.Colours

// The colour depths.
const (
	TrueColour = canvas.TrueColour
	Colours256 = canvas.Colours256
	Colours16  = canvas.Colours16
	NoColour   = canvas.NoColour
)
