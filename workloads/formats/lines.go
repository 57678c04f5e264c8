package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"heapscope/internal/lazy"
	"heapscope/internal/text"
)

const (
	maxBytes = 1 << 30
	maxLine  = 64 << 10
)

var (
	errTooBig = errors.New("more than 1 GiB of text, which is the limit")
	errBinary = errors.New("this is a binary file, not a trace; to trace a program, run: heapscope record -- PROGRAM")
)

type numberedLine struct {
	number int
	text   string
	long   *longLine // if it is set, the text is only the line's end
}

// A longLine is too long to keep. In a log that is the program's own output, and the tool's
// next line may be joined to its end.
type longLine struct {
	error
	hasCall bool // in the part that was dropped
}

// lines yields a file's lines as trimmed UTF-8, and skips the blank ones.
type lines struct {
	scanner *bufio.Scanner
	ahead   []numberedLine
	number  int  // of the line last scanned
	ended   int  // line ends passed
	afterCR bool // so that the LF of a CRLF is not counted again
	joined  bool // the next token goes on from it
	cut     bool // the latest token is not all of its line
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
			l.ahead = append(l.ahead, numberedLine{first + i, line, nil})
		}
	}
	return l
}

// split cuts at LF, CRLF or CR. A token may be too long; scan refuses it.
func (l *lines) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if l.joined && len(data) > 0 && (data[0] == '\n' || data[0] == '\r') { // a long line ends just where it was cut
		return 0, data[:0], nil
	}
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
	// A line that a read error has cut short is dropped, because it would only hide that error.
	whole := end < len(data) || atEOF && l.scanner.Err() == nil
	if end == start || !whole && end-start <= maxLine {
		return start, nil, nil
	}
	l.afterCR, l.cut = false, !whole
	return end, data[start:end], nil
}

func (l *lines) scan() (numberedLine, bool) {
	for l.err == nil && l.scanner != nil && l.scanner.Scan() {
		l.number = l.ended + 1
		switch raw := l.scanner.Bytes(); {
		case len(raw) <= maxLine:
			if line := tidy(raw); line != "" {
				return numberedLine{l.number, line, nil}, true
			}
		case bytes.IndexByte(raw, 0) >= 0:
			l.err = errBinary
		default:
			return l.scanLong(raw)
		}
	}
	if l.err == nil && l.scanner != nil && l.scanner.Err() != nil {
		l.number, l.err = l.ended+1, whyUnreadable(l.scanner.Err())
	}
	return numberedLine{}, false
}

// scanLong reads on to the end of a line, given its start.
func (l *lines) scanLong(raw []byte) (numberedLine, bool) {
	const kept, longest = 400, 64 << 20
	long := &longLine{error: fmt.Errorf("the line is longer than 64 KiB, which is the limit: %s",
		text.Quote(string(raw[:200])))}
	end := ""
	for length := 0; ; raw = l.scanner.Bytes() {
		end, length = end+string(raw), length+len(raw)
		dropped := max(0, len(end)-kept)
		long.hasCall = long.hasCall || mentionsCall(strings.ToLower(end[:min(len(end), dropped+len("memalign(0"))]))
		end = end[dropped:]
		if length > longest {
			l.err = long.error
			return numberedLine{}, false
		}
		l.joined = l.cut
		if !l.cut || !l.scanner.Scan() || len(l.scanner.Bytes()) == 0 {
			l.joined = false
			return numberedLine{l.number, "…" + tidy([]byte(end)), long}, true
		}
	}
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

var colourCode = lazy.Regexp("\x1b\\[[0-9;]*[mK]")

// tidy decodes a line and removes what editors, slides and terminals add unseen.
func tidy(raw []byte) string {
	if isPlainASCII(raw) {
		return string(bytes.TrimSpace(raw))
	}
	if bytes.IndexByte(raw, '\x1b') >= 0 && bytes.IndexByte(raw, '"') < 0 { // in a string they are data
		raw = colourCode().ReplaceAll(raw, nil)
	}
	raw = bytes.TrimPrefix(raw, []byte("\ufeff"))
	if !utf8.Valid(raw) {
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
