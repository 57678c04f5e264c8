package canvas

// An Ink is a colour that is named by its job. The [Theme] decides what it looks like.
type Ink uint8

// The inks.
const (
	Plain  Ink = iota // ordinary text; as a background, it means Paper
	Strong            // text that stands out
	Dim               // less important text
	Faint             // borders and rules
	Accent            // whatever the user should look at now
	Good
	Bad
	Code // a statement, where it has to stand apart from a sentence

	Paper // the background
	White // text on a dark colour, in either theme
	Black // text on a bright colour, in either theme

	Surface       // a background that is slightly different from Paper
	AccentSurface // the background for Accent
	GoodSurface   // the background for Good
	BadSurface    // the background for Bad
	Alarm         // a loud background
	Highlight     // a bright background

	Band    // a grey strip that stands out from Paper
	MidBand // a weaker strip
	DimBand // the weakest strip

	Shade                        // the first of the shades, which run from almost empty to full
	Hue       = Shade + Shades   // the first of the hues, which tell neighbours apart
	BrightHue = Hue + Hues       // the same hues, brighter
	MutedHue  = BrightHue + Hues // the same hues, close to the background
	textHue   = MutedHue + Hues
)

// These are the numbers of inks that follow Shade and Hue.
const (
	Shades = 4
	Hues   = 6
)

// darkHue is the one hue that is too dark for black text.
const darkHue = Hue + 4

// Brighter returns the brighter version of a hue.
func (i Ink) Brighter() Ink { return i - Hue + BrightHue }

// Muted returns the version of a hue that doesn't draw the eye.
func (i Ink) Muted() Ink { return i - Hue + MutedHue }

// AsText returns the ink for text about something of this hue. On a light background the hues are
// too pale to read, so there it looks like Plain.
func (i Ink) AsText() Ink { return i - Hue + textHue }

// Behind returns the style for text that has this hue behind it.
func (i Ink) Behind() Style {
	if MutedHue <= i && i < textHue {
		return Style{Fg: Plain, Bg: i}
	}
	if i == darkHue {
		return Style{Fg: White, Bg: i, Bold: true}
	}
	return Style{Fg: Black, Bg: i, Bold: true}
}

// A Style is how a cell looks.
type Style struct {
	Fg, Bg Ink
	Bold   bool
	Marked bool // It is shown in reverse video if the terminal can't show its background.
}

// These styles mean the same wherever they appear.
var (
	ReadStyle    = Style{Fg: Paper, Bg: Strong, Bold: true, Marked: true}    // something is being read
	WrittenStyle = Style{Fg: Black, Bg: Highlight, Bold: true, Marked: true} // something is being written
	AlarmStyle   = Style{Fg: White, Bg: Alarm, Bold: true, Marked: true}     // something is broken
)

// Style returns the style for ordinary text in this ink.
func (i Ink) Style() Style { return Style{Fg: i} }

// BoldStyle returns the style for bold text in this ink.
func (i Ink) BoldStyle() Style { return Style{Fg: i, Bold: true} }

// On returns the style for this ink on a background.
func (i Ink) On(background Ink) Style { return Style{Fg: i, Bg: background} }

// BoldOn returns the style for bold text in this ink on a background.
func (i Ink) BoldOn(background Ink) Style { return Style{Fg: i, Bg: background, Bold: true} }

// Button returns the style for text that stands out as a solid patch of this ink, even without colour.
func (i Ink) Button() Style { return Style{Fg: Paper, Bg: i, Bold: true, Marked: true} }

// A Span is a piece of text in one style.
type Span struct {
	Text string
	Style
}

// Text returns some text in this ink.
func (i Ink) Text(s string) Span { return Span{s, i.Style()} }

// Bold returns some bold text in this ink.
func (i Ink) Bold(s string) Span { return Span{s, i.BoldStyle()} }

// Span returns some text in this style.
func (s Style) Span(text string) Span { return Span{text, s} }

// Cell returns a glyph in this style.
func (s Style) Cell(r rune) Cell { return Cell{r, s} }
