package cli

import (
	"cmp"
	"os"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/muesli/termenv"
	"github.com/spf13/cobra"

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
	case os.Getenv("NO_COLOR") != "" || strings.HasPrefix(os.Getenv("TERM"), "vt"):
		theme.Colours = view.NoColour
	case profile == termenv.ANSI256:
		theme.Colours = view.Colours256
	case profile != termenv.TrueColor:
		theme.Colours = view.Colours16
	}
	return theme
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
