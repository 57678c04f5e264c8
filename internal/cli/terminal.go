package cli

import (
	"cmp"
	"os"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/muesli/termenv"
	"github.com/spf13/cobra"

	"heapscope/model"
	"heapscope/view"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(f.Fd()) }

type background string

const (
	dark  background = "dark"
	light background = "light"
)

// lookFlags say how the screen is dressed.
type lookFlags struct {
	background background
	ascii      bool
}

// addShowFlags are the look flags that the player, and not its theme, takes.
func addShowFlags(cmd *cobra.Command, o *model.Options) {
	cmd.Flags().BoolVar(&o.Hex, "hex", false, "write addresses in hexadecimal")
	cmd.Flags().BoolVar(&o.NoMotion, "no-motion", false, "go from frame to frame without sliding or fading")
}

func addLookFlags(cmd *cobra.Command) *lookFlags {
	f := &lookFlags{}
	choiceFlag(cmd, &f.background, "theme", "the background", dark, light)
	cmd.Flags().BoolVar(&f.ascii, "ascii", false, "draw with ASCII only")
	return f
}

// forFile is the theme that the flags alone ask for.
func (f *lookFlags) forFile() view.Theme {
	return view.Theme{Light: f.background == light, ASCII: f.ascii}
}

// forTerminal fills in what the flags leave open from the environment. It never
// asks the terminal, which might not answer.
func (f *lookFlags) forTerminal(cmd *cobra.Command) view.Theme {
	theme := f.forFile()
	if f.background == "" {
		theme.Light = lightBackground(os.Getenv("COLORFGBG"))
	}
	if !cmd.Flags().Changed("ascii") {
		theme.ASCII = !utf8Locale(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
	}
	switch profile := termenv.NewOutput(os.Stdout, termenv.WithTTY(true)).ColorProfile(); {
	case os.Getenv("NO_COLOR") != "" || isDECTerminal(os.Getenv("TERM")):
		theme.Colours = view.NoColour
	case profile == termenv.ANSI256:
		theme.Colours = view.Colours256
	case profile != termenv.TrueColor:
		theme.Colours = view.Colours16
	}
	return theme
}

// isDECTerminal knows vt100 and its kin, which have no colour, from vte and vtm.
func isDECTerminal(term string) bool {
	number, ok := strings.CutPrefix(term, "vt")
	return ok && strings.IndexAny(number, "0123456789") == 0 && !strings.Contains(number, "color")
}

// lightBackground reads COLORFGBG, whose last field is the background's colour.
func lightBackground(colours string) bool {
	colour, err := strconv.Atoi(colours[strings.LastIndexByte(colours, ';')+1:])
	return err == nil && (colour == 7 || colour >= 9 && colour <= 15)
}

// utf8Locale takes no locale at all for UTF-8, as on Windows and in containers.
func utf8Locale(locale string) bool {
	return locale == "" || strings.Contains(strings.ReplaceAll(strings.ToLower(locale), "-", ""), "utf8")
}
