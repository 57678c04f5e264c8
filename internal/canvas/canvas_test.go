package canvas

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.checks", "1000")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

func lines(c *Canvas) []string { return strings.Split(ansi.Strip(c.String()), "\n") }

func wantLines(t *testing.T, c *Canvas, want ...string) {
	t.Helper()
	if got := strings.Join(lines(c), "\n"); got != strings.Join(want, "\n") {
		t.Errorf("got\n%s\nwant\n%s", got, strings.Join(want, "\n"))
	}
}

func TestABorderHasItsTitleAndClipsWhatIsInside(t *testing.T) {
	c := New(12, 3, new(Theme), nil)
	inside := c.Box().Border(Faint, Strong.Bold("Hi"))
	inside.Print(0, 0, Plain.Text("far too long for this"))
	inside.Print(0, 1, Plain.Text("below"))
	c.Box().Footnote(Dim.Text("end"))
	wantLines(t, c, "╭ Hi ──────╮", "│far too l…│", "╰ end ─────╯")
}

func TestHalfOfAWideCharacterIsNeverLeftBehind(t *testing.T) {
	c := New(6, 1, new(Theme), nil)
	c.Box().Print(0, 0, Plain.Text("日本語"))
	c.Box().Set(1, 0, 'a', Style{})
	c.Box().Set(4, 0, 'b', Style{})
	wantLines(t, c, " a本b ")
}

func TestAnyTextStaysTextAndKeepsItsRowsWidth(t *testing.T) {
	awkward := rapid.RuneFrom([]rune("a \x1b[\n\r\t\a\u009b\u202e\u0301\u200d日😀🇫é"))
	rapid.Check(t, func(t *rapid.T) {
		c := New(9, 1, &Theme{Colours: NoColour}, nil)
		for range 3 {
			c.Box().Print(rapid.IntRange(0, 9).Draw(t, "x"), 0, Plain.Text(rapid.StringOf(awkward).Draw(t, "text")))
		}
		if row := c.String(); strings.ContainsAny(row, "\x1b\n\r\t\a\u009b\u202e") || ansi.StringWidth(row) != 9 {
			t.Fatalf("the row is %q", row)
		}
	})
}

func TestWrapKeepsANumberWithItsUnit(t *testing.T) {
	c := New(10, 3, new(Theme), nil)
	c.Box().Paragraph(Wrap(10, Plain.Text("holds 508 B, abcdefghi")))
	wantLines(t, c, "holds     ", "508 B,    ", "abcdefghi ")
}

func TestTheLatestZoneGetsAClickAndADragStaysInItsZone(t *testing.T) {
	c := New(10, 2, new(Theme), nil)
	c.Box().LeadsTo(1, 7)
	c.Box().Sub(2, 1, 5, 1).OnClick(2, func(x, _ int) int { return 10 * x })
	if kind, value := c.Click(4, 1); kind != 2 || value != 20 {
		t.Errorf("the click hits zone %d with %d", kind, value)
	}
	if kind, value := c.Click(7, 1); kind != 1 || value != 7 {
		t.Errorf("the click past the small zone hits zone %d with %d", kind, value)
	}
	if value, ok := c.Drag(2, 4, 1, 9); !ok || value != 40 {
		t.Errorf("the drag ends at %d", value)
	}
}

// The codes are from ECMA-48 and xterm: 30 to 37 and 90 to 97 are the 16 text colours, and 40 to 47
// and 100 to 107 the 16 backgrounds.
func TestEachThemeSendsItsOwnColours(t *testing.T) {
	for _, c := range []struct {
		theme Theme
		style Style
		want  string
	}{
		{Theme{Colours: Colours16}, Plain.Style(), "37;40"},
		{Theme{Colours: Colours16}, Accent.Style(), "93;40"},
		{Theme{Colours: Colours16, Light: true}, Plain.Style(), "30;107"},
		{Theme{Colours: Colours16, Light: true}, Accent.Style(), "35;107"},
		{Theme{Colours: Colours256}, Plain.Style(), "38;5;252;48;5;233"},
		{Theme{Colours: Colours256, Light: true}, Plain.Style(), "38;5;235;48;5;231"},
		{Theme{Light: true}, Strong.Style(), "38;2;0;0;0;48;2;255;255;255"},
		{Theme{Colours: NoColour}, WrittenStyle, "1;7"},
	} {
		if before, _ := c.theme.escapes(c.style); before != "\x1b["+c.want+"m" {
			t.Errorf("%+v with %d colours, light %t: got %q, want %s", c.style, c.theme.Colours, c.theme.Light, before, c.want)
		}
	}
}

func TestTextCanBeReadInEveryTheme(t *testing.T) {
	styles := []Style{ReadStyle, WrittenStyle, AlarmStyle}
	for _, ink := range []Ink{Plain, Strong, Dim, Accent, Good, Bad, Code} {
		styles = append(styles, ink.On(Paper))
	}
	for hue := Hue; hue < Hue+Hues; hue++ {
		styles = append(styles, hue.Behind(), hue.AsText().On(Paper))
	}
	for _, light := range []bool{false, true} {
		for colours := range NoColour {
			theme := Theme{Colours: colours, Light: light}
			for _, s := range styles {
				if theme.colour(s.Fg) == theme.colour(s.Bg) {
					t.Errorf("%+v is invisible with %d colours, light %t", s, colours, light)
				}
			}
		}
	}
}
