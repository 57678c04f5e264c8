package view

import (
	"cmp"
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"heapscope/workloads/replay"
)

// Colours is how many colours a terminal has.
type Colours uint8

// The colour depths.
const (
	TrueColour Colours = iota
	Colours256
	Colours16
	NoColour
)

// A Theme is how the screen is dressed for one terminal. Its zero value is a
// dark terminal that can show everything. It is not safe for concurrent use.
type Theme struct {
	Colours Colours
	Light   bool
	ASCII   bool

	renderer *lipgloss.Renderer
	escapes  map[style][2]string
	buffer   []byte // for turning a screen into a string
}

// An ink is a colour by its job.
type ink uint8

const (
	plain ink = iota // ordinary text; as a background, the paper
	strong
	dim
	faint
	accent
	good
	bad
	paper    // the background, and text on a light block
	chalk    // text on a dark block
	ground   // behind a hole
	litHole  // behind a hole in focus
	goodHole // behind one that fits
	badHole  // behind one that doesn't
	alarm    // behind damage
	band     // metadata that is several cells wide
	footBand // the same, in a footer
	holeBand // and in a hole
	spark    // the word being written, and the search on its way
	soot     // text on that
	shade    // the first of the shades, from almost empty to full
	hue      = shade + shades
	litHue   = hue + replay.Colours
	inks     = litHue + replay.Colours
)

const shades = 4

// A swatch is an ink on a dark and a light background, in 24 bits and in the
// terminal's 16 colours. An empty entry is no colour.
type swatch struct{ dark, light, dark16, light16 string }

// The block hues are Okabe and Ito's palette for colour-blind eyes.
var swatches = [inks]swatch{
	plain:    {"#d0d3d9", "#24292f", "7", "0"},
	strong:   {"#ffffff", "#000000", "15", "0"},
	dim:      {"#939cab", "#59636e", "7", "8"},
	faint:    {"#566072", "#a3acb8", "7", "8"},
	accent:   {"#f5c451", "#8a5a00", "11", "5"},
	good:     {"#4fd6b0", "#00705a", "14", "6"},
	bad:      {"#ff8a5c", "#b83a00", "9", "1"},
	paper:    {"#14161b", "#ffffff", "0", "15"},
	chalk:    {"#ffffff", "#ffffff", "15", "15"},
	ground:   {"#1e222b", "#eef1f5", "", ""},
	litHole:  {"#333a4d", "#fff0c2", "", ""},
	goodHole: {"#143d35", "#c9f2e3", "", ""},
	badHole:  {"#4a281f", "#ffdccc", "", ""},
	band:     {"#b9c0cc", "#4a5260", "15", "0"},
	holeBand: {"#485163", "#ccd3dc", "8", "7"},
	footBand: {"#939cab", "#76808e", "7", "8"},
	spark:    {"#ffe08a", "#ffc83d", "11", "11"},
	soot:     {"#14161b", "#000000", "0", "0"},
	alarm:    {"#d5351e", "#c62812", "1", "1"},

	shade:     {"#58639a", "#a9b1d9", "4", "4"},
	shade + 1: {"#6f7cbd", "#8b96cc", "4", "4"},
	shade + 2: {"#8290d6", "#7380c2", "4", "4"},
	shade + 3: {"#8290d6", "#6673b8", "12", "4"},

	hue:     {"#56b4e9", "#56b4e9", "6", "6"},
	hue + 1: {"#e69f00", "#e69f00", "3", "3"},
	hue + 2: {"#009e73", "#009e73", "2", "2"},
	hue + 3: {"#cc79a7", "#cc79a7", "5", "5"},
	hue + 4: {"#0072b2", "#0072b2", "4", "4"},
	hue + 5: {"#f0e442", "#f0e442", "1", "1"},

	litHue:     {"#86d3ff", "#7ccbfa", "14", "14"},
	litHue + 1: {"#ffb92e", "#ffb62b", "11", "11"},
	litHue + 2: {"#1fcb9c", "#19c295", "10", "10"},
	litHue + 3: {"#f29bcb", "#ec96c5", "13", "13"},
	litHue + 4: {"#2c9be0", "#2b98dc", "12", "12"},
	litHue + 5: {"#fff56e", "#faf06a", "9", "9"},
}

// greys pins the inks whose nearest match among 256 colours has a loud tint.
var greys = map[ink]struct{ dark, light string }{
	dim: {"247", "241"}, faint: {"241", "248"}, ground: {"235", "255"}, litHole: {"238", "230"},
	band: {"251", "239"}, footBand: {"247", "244"}, holeBand: {"239", "252"},
	paper: {"233", "231"}, plain: {"252", "235"}, soot: {"233", "16"},
}

// A style is how a cell looks.
type style struct {
	fg, bg ink
	bold   bool
	marked bool // stands out even where its colours can't be shown
}

func fg(i ink) style   { return style{fg: i} }
func bold(i ink) style { return style{fg: i, bold: true} }

// on returns the text style that can be read on a block's hue.
func (t *Theme) on(block ink) style {
	s := style{fg: paper, bg: block, bold: true}
	if block == hue+4 {
		s.fg = chalk
	} else if t.Light {
		s.fg = strong
	}
	return s
}

// callInk sets the call being made apart from the sentence about it.
func (t *Theme) callInk() ink {
	if t.Light {
		return hue + 4
	}
	return hue
}

func (t *Theme) hex(i ink) string {
	if t.Light {
		return swatches[i].light
	}
	return swatches[i].dark
}

func (t *Theme) colour(i ink) lipgloss.TerminalColor {
	name := t.hex(i)
	switch {
	case t.Colours == Colours16 && t.Light:
		name = swatches[i].light16
	case t.Colours == Colours16:
		name = swatches[i].dark16
	case t.Colours == Colours256 && t.Light:
		name = cmp.Or(greys[i].light, name)
	case t.Colours == Colours256:
		name = cmp.Or(greys[i].dark, name)
	}
	if name == "" || t.Colours == NoColour {
		return lipgloss.NoColor{}
	}
	return lipgloss.Color(name)
}

// escape returns the sequences that go before and after text in a style.
func (t *Theme) escape(s style) (before, after string) {
	if pair, ok := t.escapes[s]; ok {
		return pair[0], pair[1]
	}
	if t.renderer == nil {
		t.renderer = lipgloss.NewRenderer(io.Discard)
		t.escapes = map[style][2]string{}
		profiles := [...]termenv.Profile{termenv.TrueColor, termenv.ANSI256, termenv.ANSI, termenv.ANSI}
		t.renderer.SetColorProfile(profiles[t.Colours])
	}
	// Every cell is given a background. The terminal's own is unknown, and may be the
	// opposite of the theme's.
	background := t.colour(s.bg)
	bare := s.bg == plain || background == lipgloss.NoColor{}
	if bare {
		background = t.colour(paper)
	}
	look := t.renderer.NewStyle().Foreground(t.colour(s.fg)).Background(background).Bold(s.bold).Reverse(s.marked &&
		bare)
	before, after, _ = strings.Cut(look.Render("|"), "|")
	t.escapes[s] = [2]string{before, after}
	return before, after
}
