// Package text makes users' strings safe to show, and numbers easy to read.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Unsafe reports whether a character could steer a terminal, reorder a line or
// break an XML file.
func Unsafe(r rune) bool {
	return unicode.IsControl(r) || r >= 0x600 &&
		(unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029' || r == 0xFFFE || r == 0xFFFF)
}

// Safe turns tabs into spaces, and other unsafe characters and invalid bytes
// into U+FFFD.
func Safe(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case Unsafe(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Clip shortens s to at most limit characters, and marks the cut.
func Clip(s string, limit int) string {
	count := 0
	for i := range s {
		count++
		if count > limit {
			return s[:i] + "…"
		}
	}
	return s
}

// Quote makes a short, safe excerpt of a user's text for a message.
func Quote(s string) string { return `"` + Safe(Clip(s, 40)) + `"` }

// Int groups digits by thousands: 4,096.
func Int[T int | uint64](n T) string {
	digits := strconv.FormatUint(uint64(n), 10)
	if n < 0 {
		return "-" + Int(uint64(-n))
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Bytes is an exact size: 4,096 B.
func Bytes[T int | uint64](n T) string { return Int(n) + " B" }

// Size is exact under 100,000 bytes, and rounded from there up: 3.74 MiB.
func Size(n int) string {
	switch {
	case n < 100_000:
		return Bytes(n)
	case n < 1<<20:
		return Int((n+512)>>10) + " KiB"
	case n < 1000<<20-1<<19:
		return fmt.Sprintf("%.3g MiB", float64(n)/(1<<20))
	}
	return fmt.Sprintf("%.3g GiB", float64(n)/(1<<30))
}

// Percent writes a share from 0 to 1 as 46%. Only none is 0%, and only all is 100%.
func Percent(share float64) string {
	switch rounded := fmt.Sprintf("%.0f%%", 100*share); {
	case rounded == "0%" && share > 0:
		return "<1%"
	case rounded == "100%" && share < 1:
		return ">99%"
	default:
		return rounded
	}
}

// Count writes 1 hole, 2 holes, or 3 entries.
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "ry"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	case strings.HasSuffix(noun, "ss"):
		noun += "es"
	default:
		noun += "s"
	}
	return Int(n) + " " + noun
}

// Either is the first wording if a condition holds, and otherwise the second.
func Either(holds bool, yes, no string) string {
	if holds {
		return yes
	}
	return no
}

// List writes "a, b or c" with the given last joint.
func List[T ~string](items []T, joint string) string {
	var b strings.Builder
	for i, item := range items {
		if i == len(items)-1 && i > 0 {
			b.WriteString(" " + joint + " ")
		} else if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(string(item))
	}
	return b.String()
}

// A Radix is how addresses are written.
type Radix uint8

// The radixes.
const (
	Decimal Radix = iota
	Hex
)

// Addr writes an address: 4096, or 0x1000.
func (r Radix) Addr(addr int) string {
	if r == Hex {
		return fmt.Sprintf("%#x", addr)
	}
	return strconv.Itoa(addr)
}

// A puts "a" or "an" before a size: a 4 B, an 8 B.
func A(size string) string {
	first, _, _ := strings.Cut(strings.Fields(size)[0], ",")
	if first[0] == '8' || first == "11" || first == "18" {
		return "an " + size
	}
	return "a " + size
}

// Lines cuts a program's output into lines that are safe to show, with tabs as spaces.
func Lines(output string) (lines []string) {
	for line := range strings.Lines(output) {
		lines = append(lines, Safe(Untab(strings.TrimRight(line, "\r\n"), 8)))
	}
	return lines
}

// Untab turns a line's tabs into spaces, with a stop every so many characters.
func Untab(line string, stop int) string {
	parts := strings.Split(line, "\t")
	for i, part := range parts[:len(parts)-1] {
		parts[i] += strings.Repeat(" ", stop-utf8.RuneCountInString(part)%stop)
	}
	return strings.Join(parts, "")
}

// Digits returns how many decimal digits a number has.
func Digits(n int) int { return len(strconv.Itoa(n)) }

// PowerOfTwo writes 2 to a power in a short form, such as 512 or 4K.
func PowerOfTwo(power int) string {
	return strings.TrimSpace(fmt.Sprintf("%d%c", 1<<(power%10), " KMG"[power/10]))
}

// EditDistance counts the fewest slips that turn one word into another. A slip is a letter that is
// missing, extra or wrong, or two neighbours that are swapped.
func EditDistance(a, b string) int {
	// distance[i][j] is the answer for the first i letters of a and the first j of b.
	distance := make([][]int, len(a)+1)
	for i := range distance {
		distance[i] = make([]int, len(b)+1)
		for j := range distance[i] {
			switch {
			case i == 0 || j == 0:
				distance[i][j] = i + j
			case a[i-1] == b[j-1]:
				distance[i][j] = distance[i-1][j-1]
			default:
				distance[i][j] = 1 + min(distance[i-1][j], distance[i][j-1], distance[i-1][j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				distance[i][j] = min(distance[i][j], 1+distance[i-2][j-2])
			}
		}
	}
	return distance[len(a)][len(b)]
}

// Capital gives some words a capital first letter.
func Capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}
