package view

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
		if !strings.ContainsFunc(s, isIntricate) {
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

func isIntricate(r rune) bool { return r < ' ' || r > '~' && asciiGlyphs[r] == 0 }

// standsAlone reports whether a character would keep to itself on the screen,
// rather than fuse with whatever is drawn next to it.
func standsAlone(char string) bool {
	return len(char) == 1 || uniseg.GraphemeClusterCount("a"+char+char+"a") == 4
}

// dropJoiners takes emoji apart, since terminals disagree on the width of the
// joined ones.
func dropJoiners(r rune) rune {
	if r == '\u200d' || unicode.Is(unicode.Variation_Selector, r) || 0x1F3FB <= r && r <= 0x1F3FF {
		return -1
	}
	return r
}

func widthOf(spans ...span) (total int) {
	for _, s := range spans {
		for _, width := range characters(s.text) {
			total += width
		}
	}
	return total
}

// wrap breaks spans into lines at spaces, and anywhere in a word that is too long.
func wrap(width int, spans ...span) (lines [][]span) {
	used := width + 1 // so that the first word starts a line
	add := func(piece span, needs int) {
		if used+needs > width {
			lines = append(lines, nil)
			used = 0
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], piece)
		used += needs
	}
	for _, s := range spans {
		// A number and its unit stay together.
		for word := range strings.FieldsSeq(strings.ReplaceAll(text.Safe(s.text), " B", "\x00B")) {
			word = strings.ReplaceAll(word, "\x00", " ")
			if needs := widthOf(span{text: word}); needs <= width {
				add(span{word, s.style}, needs)
			} else {
				for char, needs := range characters(word) {
					add(span{char, s.style}, needs)
				}
			}
			if used < width {
				add(span{" ", s.style}, 1)
			}
		}
	}
	return lines
}

// paragraph draws wrapped lines, and marks the cut if there are too many.
func (b box) paragraph(lines [][]span) {
	for y, line := range lines {
		if x := b.print(0, y, line...); y == b.h-1 && len(lines) > b.h {
			b.set(min(x, b.w-1), y, '…', fg(dim))
		}
	}
}
