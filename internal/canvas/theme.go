package canvas

import (
	"cmp"
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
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

// A Theme says how to draw for one terminal. Its zero value is a dark terminal that can show
// everything. It is not safe for concurrent use.
type Theme struct {
	Colours Colours
	Light   bool // The background is light.
	ASCII   bool // Only ASCII characters are used.

	renderer *lipgloss.Renderer
	rendered map[Style]escapePair
	buffer   []byte // This is reused each time that a canvas is turned into a string.
}

type escapePair struct{ before, after string }

// A swatch gives an ink's colour on a dark and on a light background, first in 24 bits and then among a
// terminal's 16 colours. An empty string means that the ink has no colour there.
type swatch struct{ dark, light, dark16, light16 string }

// The hues are from Okabe and Ito's palette, which colour-blind people can tell apart.
var swatches = [textHue]swatch{
	Plain:         {"#d0d3d9", "#24292f", "7", "0"},
	Strong:        {"#ffffff", "#000000", "15", "0"},
	Dim:           {"#939cab", "#59636e", "7", "8"},
	Faint:         {"#566072", "#a3acb8", "7", "8"},
	Accent:        {"#f5c451", "#8a5a00", "11", "5"},
	Good:          {"#4fd6b0", "#00705a", "14", "6"},
	Bad:           {"#ff8a5c", "#b83a00", "9", "1"},
	Code:          {"#56b4e9", "#0072b2", "6", "4"},
	Paper:         {"#14161b", "#ffffff", "0", "15"},
	White:         {"#ffffff", "#ffffff", "15", "15"},
	Surface:       {"#1e222b", "#eef1f5", "", ""},
	AccentSurface: {"#333a4d", "#fff0c2", "", ""},
	GoodSurface:   {"#143d35", "#c9f2e3", "", ""},
	BadSurface:    {"#4a281f", "#ffdccc", "", ""},
	Band:          {"#b9c0cc", "#4a5260", "15", "0"},
	DimBand:       {"#485163", "#ccd3dc", "8", "7"},
	MidBand:       {"#939cab", "#76808e", "7", "8"},
	Highlight:     {"#ffe08a", "#ffc83d", "11", "11"},
	Black:         {"#14161b", "#000000", "0", "0"},
	Alarm:         {"#d5351e", "#c62812", "1", "1"},

	Shade:     {"#58639a", "#a9b1d9", "4", "4"},
	Shade + 1: {"#6f7cbd", "#8b96cc", "4", "4"},
	Shade + 2: {"#8290d6", "#7380c2", "4", "4"},
	Shade + 3: {"#8290d6", "#6673b8", "12", "4"},

	Hue:     {"#56b4e9", "#56b4e9", "6", "6"},
	Hue + 1: {"#e69f00", "#e69f00", "3", "3"},
	Hue + 2: {"#009e73", "#009e73", "2", "2"},
	Hue + 3: {"#cc79a7", "#cc79a7", "5", "5"},
	Hue + 4: {"#0072b2", "#0072b2", "4", "4"},
	Hue + 5: {"#f0e442", "#f0e442", "1", "1"},

	BrightHue:     {"#86d3ff", "#7ccbfa", "14", "14"},
	BrightHue + 1: {"#ffb92e", "#ffb62b", "11", "11"},
	BrightHue + 2: {"#1fcb9c", "#19c295", "10", "10"},
	BrightHue + 3: {"#f29bcb", "#ec96c5", "13", "13"},
	BrightHue + 4: {"#2c9be0", "#2b98dc", "12", "12"},
	BrightHue + 5: {"#fff56e", "#faf06a", "9", "9"},

	MutedHue:     {"#2f5a75", "#c3e2f5", "4", "14"},
	MutedHue + 1: {"#6b4e12", "#f3d9a4", "5", "7"},
	MutedHue + 2: {"#145443", "#aaddcd", "4", "14"},
	MutedHue + 3: {"#63405a", "#ebcfdf", "5", "7"},
	MutedHue + 4: {"#1c3f68", "#b0c8e8", "4", "14"},
	MutedHue + 5: {"#5c5a28", "#e6e3b0", "5", "7"},
}

// greys chooses among 256 colours for the inks whose nearest match would have a strong tint.
var greys = map[Ink]struct{ dark, light string }{
	Dim: {"247", "241"}, Faint: {"241", "248"}, Surface: {"235", "255"}, AccentSurface: {"238", "230"},
	Band: {"251", "239"}, MidBand: {"247", "244"}, DimBand: {"239", "252"},
	Paper: {"233", "231"}, Plain: {"252", "235"}, Black: {"233", "16"},
}

func (t *Theme) rgb(i Ink) string {
	if t.Light {
		return swatches[t.resolve(i)].light
	}
	return swatches[t.resolve(i)].dark
}

// resolve replaces the inks from [Ink.AsText], which have no swatches of their own.
func (t *Theme) resolve(i Ink) Ink {
	switch {
	case i < textHue:
		return i
	case t.Light:
		return Plain
	}
	return i - textHue + BrightHue
}

func (t *Theme) colour(i Ink) lipgloss.TerminalColor {
	i = t.resolve(i)
	name := t.rgb(i)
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

// escapes returns the escape sequences that go before and after text in a style.
func (t *Theme) escapes(s Style) (before, after string) {
	pair, ok := t.rendered[s]
	if !ok {
		pair = t.render(s)
		t.rendered[s] = pair
	}
	return pair.before, pair.after
}

// render gives every style a background. The terminal's own background is unknown, and might be
// the opposite of the theme's.
func (t *Theme) render(s Style) escapePair {
	if t.renderer == nil {
		t.startRenderer()
	}
	background := t.colour(s.Bg)
	onPaper := s.Bg == Plain || background == lipgloss.NoColor{}
	if onPaper {
		background = t.colour(Paper)
	}
	look := t.renderer.NewStyle().Foreground(t.colour(s.Fg)).Background(background)
	look = look.Bold(s.Bold).Reverse(s.Marked && onPaper)
	before, after, _ := strings.Cut(look.Render("|"), "|")
	return escapePair{before, after}
}

func (t *Theme) startRenderer() {
	profiles := [...]termenv.Profile{termenv.TrueColor, termenv.ANSI256, termenv.ANSI, termenv.ANSI}
	t.renderer = lipgloss.NewRenderer(io.Discard)
	t.renderer.SetColorProfile(profiles[t.Colours])
	t.rendered = map[Style]escapePair{}
}
