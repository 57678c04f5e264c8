package canvas

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"github.com/rivo/uniseg"

	"heapscope/internal/text"
)

// characters yields the printable characters of s, each with its width.
func characters(s string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		if !strings.ContainsFunc(s, needsMeasuring) {
			for i, r := range s {
				if !yield(s[i:i+utf8.RuneLen(r)], 1) {
					return
				}
			}
			return
		}
		for graphemes := uniseg.NewGraphemes(strings.Map(dropJoiners, text.Safe(s))); graphemes.Next(); {
			char := graphemes.Str()
			if width := lipgloss.Width(char); (width == 1 || width == 2) && standsAlone(char) && !yield(char, width) {
				return
			}
		}
	}
}

// needsMeasuring is false for the characters that are known to be safe and one column wide.
func needsMeasuring(r rune) bool { return r < ' ' || r > '~' && asciiGlyphs[r] == 0 }

// standsAlone reports whether a character stays apart on the screen. Some characters, such as accents,
// would fuse with whatever is drawn next to them.
func standsAlone(char string) bool {
	return len(char) == 1 || uniseg.GraphemeClusterCount("a"+char+char+"a") == 4
}

// dropJoiners takes joined emoji apart, because terminals disagree about their width.
func dropJoiners(r rune) rune {
	if r == '\u200d' || unicode.Is(unicode.Variation_Selector, r) || 0x1F3FB <= r && r <= 0x1F3FF {
		return -1
	}
	return r
}

// Width returns how many columns some spans take.
func Width(spans ...Span) (total int) {
	for _, s := range spans {
		total += TextWidth(s.Text)
	}
	return total
}

// TextWidth returns how many columns a string takes.
func TextWidth(s string) (total int) {
	for _, width := range characters(s) {
		total += width
	}
	return total
}

// Wrap breaks text into lines at its spaces. A word that is longer than a line is broken anywhere.
func Wrap(width int, spans ...Span) (lines [][]Span) {
	used := width + 1 // This makes the first word start a line.
	add := func(piece Span, needs int) {
		if used+needs > width {
			lines = append(lines, nil)
			used = 0
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], piece)
		used += needs
	}
	for _, s := range spans {
		// A number and its unit stay together.
		for word := range strings.FieldsSeq(strings.ReplaceAll(text.Safe(s.Text), " B", "\x00B")) {
			word = strings.ReplaceAll(word, "\x00", " ")
			if needs := TextWidth(word); needs <= width {
				add(s.Style.Span(word), needs)
			} else {
				for char, needs := range characters(word) {
					add(s.Style.Span(char), needs)
				}
			}
			if used < width {
				add(s.Style.Span(" "), 1)
			}
		}
	}
	return lines
}
