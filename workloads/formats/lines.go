package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"heapscope/internal/text"
)

const (
	maxBytes = 1 << 30
	maxLine  = 64 << 10
)

var (
	errTooBig = errors.New("more than 1 GiB of text, which is the limit")
	errBinary = errors.New("this is a binary file, not a trace; to trace a program, run: " + recordWithValgrind)
)

type numberedLine struct {
	number int
	text   string
}

// lines yields a file's lines as trimmed UTF-8, and skips the blank ones.
type lines struct {
	scanner *bufio.Scanner
	ahead   []numberedLine
	number  int  // of the line last scanned
	ended   int  // line ends passed
	afterCR bool // so that the LF of a CRLF is not counted again
	err     error
}

func newLines(r io.Reader) *lines {
	l := &lines{number: 1}
	decoded, err := decode(r)
	l.scanner, l.err = bufio.NewScanner(decoded), err
	l.scanner.Buffer(make([]byte, 2*maxLine), 2*maxLine)
	l.scanner.Split(l.split)
	return l
}

// linesOf is for text that is at hand, and numbers it from a line on.
func linesOf(text string, first int) *lines {
	l := new(lines)
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	for i, raw := range strings.Split(text, "\n") {
		if line := tidy([]byte(raw)); line != "" {
			l.ahead = append(l.ahead, numberedLine{first + i, line})
		}
	}
	return l
}

// split cuts at LF, CRLF or CR. A token may be too long; scan refuses it.
func (l *lines) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	start := 0
	for ; start < len(data) && (data[start] == '\n' || data[start] == '\r'); start++ {
		if data[start] == '\r' || !l.afterCR {
			l.ended++
		}
		l.afterCR = data[start] == '\r'
	}
	end := start
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	// A line that a read error cut short would only hide that error.
	whole := end < len(data) || atEOF && l.scanner.Err() == nil
	if end == start || !whole && end-start <= maxLine {
		return start, nil, nil
	}
	l.afterCR = false
	return end, data[start:end], nil
}

func (l *lines) scan() (numberedLine, bool) {
	for l.err == nil && l.scanner != nil && l.scanner.Scan() {
		l.number = l.ended + 1
		switch raw := l.scanner.Bytes(); {
		case len(raw) <= maxLine:
			if line := tidy(raw); line != "" {
				return numberedLine{l.number, line}, true
			}
		case bytes.IndexByte(raw, 0) >= 0:
			l.err = errBinary
		default:
			l.err = fmt.Errorf("the line is longer than 64 KiB, which is the limit: %s", text.Quote(string(raw[:200])))
		}
	}
	if l.err == nil && l.scanner != nil && l.scanner.Err() != nil {
		l.number, l.err = l.ended+1, whyUnreadable(l.scanner.Err())
	}
	return numberedLine{}, false
}

// peek returns the first lines, which next will still yield.
func (l *lines) peek(count int) []numberedLine {
	for len(l.ahead) < count {
		line, ok := l.scan()
		if !ok {
			break
		}
		l.ahead = append(l.ahead, line)
	}
	return l.ahead
}

func (l *lines) next() (numberedLine, bool) {
	if len(l.ahead) == 0 {
		return l.scan()
	}
	line := l.ahead[0]
	l.ahead = l.ahead[1:]
	return line, true
}

func isPlainASCII(raw []byte) bool {
	for _, c := range raw {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return true
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// tidy decodes a line and removes what editors, slides and terminals add unseen.
func tidy(raw []byte) string {
	if isPlainASCII(raw) {
		return string(bytes.TrimSpace(raw))
	}
	if bytes.IndexByte(raw, '\x1b') >= 0 && bytes.IndexByte(raw, '"') < 0 { // in a string they are data
		raw = colourCode.ReplaceAll(raw, nil)
	}
	if raw = bytes.TrimPrefix(raw, []byte("\ufeff")); !utf8.Valid(raw) {
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // it has a character for every byte
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\ufeff' || r == '\u200b' || r == '\u2060' || r == '\u00ad' || r == '\x1a':
			return -1 // marks without width, and the end-of-file mark of DOS
		case r != '\t' && unicode.IsSpace(r):
			return ' '
		}
		return r
	}, string(raw)))
}
