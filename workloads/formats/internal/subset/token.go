package subset

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"heapscope/internal/text"
)

type tokenKind uint8

const (
	endToken tokenKind = iota // of a line
	wordToken
	numberToken
	stringToken
	charToken
	markToken
)

// A token is a piece of a line. A literal's text is its bytes, unescaped.
type token struct {
	kind   tokenKind
	spaced bool // something came between it and the token before
	line   int32
	text   string
	raw    string // the text as it was written. The first token from a macro has the macro's name, and the rest have nothing.
}

func (t *token) is(mark string) bool { return t.kind == markToken && t.text == mark }

// isWord allows any letter case, as slides like to capitalise the start of a line.
func (t *token) isWord(word string) bool {
	return t.kind == wordToken && len(t.text) == len(word) && strings.EqualFold(t.text, word)
}

// slideMarks are what slide programs make of C's operators.
var slideMarks = map[rune]string{'–': "-", '−': "-", '×': "*", '∗': "*", '→': "->"}

// tokenize appends the tokens of a line, without its comments.
func (s *source) tokenize(tokens []token, line string) []token {
	for rest, after := skipSpace(line), -1; rest != ""; rest = skipSpace(rest) {
		if isComment(rest) {
			s.endComment(rest)
			break
		}
		if strings.HasPrefix(rest, "/*") {
			rest = s.SkipComments(rest)
			continue
		}
		t, size, err := cutToken(rest)
		if err != nil {
			refuse(s.line, "%s", err)
		}
		t.raw = rest[:size]
		t.line = int32(s.line)
		t.spaced = len(rest) != after
		tokens = append(tokens, t)
		rest = rest[size:]
		after = len(rest)
	}
	return tokens
}

func skipSpace(s string) string {
	for s != "" && (s[0] == ' ' || s[0] == '\t') {
		s = s[1:]
	}
	return s
}

func isComment(s string) bool { return s[0] == '#' || strings.HasPrefix(s, "//") }
func isDigit(c byte) bool     { return '0' <= c && c <= '9' }

// markLength is that of the operator or bracket that s starts with, or 0.
func markLength(s string) int {
	switch first := s[0]; {
	case strings.IndexByte("(),;[].{}?:~", first) >= 0:
		return 1
	case strings.IndexByte("=*+-/%&|^<>!", first) < 0:
		return 0
	case strings.HasPrefix(s, "<<=") || strings.HasPrefix(s, ">>="):
		return 3
	case len(s) > 1 && (s[1] == '=' || s[1] == first && strings.IndexByte("+-&|<>", first) >= 0 || s[:2] == "->"):
		return 2
	}
	return 1
}

func cutToken(s string) (t token, size int, err error) {
	first, size := utf8.DecodeRuneInString(s)
	switch {
	case isDigit(s[0]):
		for size = wordLength(s); size < len(s) && s[size] == '.'; {
			size += 1 + wordLength(s[size+1:])
		}
		return token{kind: numberToken, text: s[:size]}, size, nil
	case inWord(first):
		size = wordLength(s)
		return token{kind: wordToken, text: s[:size]}, size, nil
	case markLength(s) > 0:
		size = markLength(s)
		return token{kind: markToken, text: s[:size]}, size, nil
	case first == '"':
		return cutLiteral(s, stringToken, `"`)
	case strings.ContainsRune("“”„", first):
		return cutLiteral(s, stringToken, `"“”`)
	case strings.ContainsRune("'‘’", first):
		return cutLiteral(s, charToken, "'‘’")
	case slideMarks[first] != "":
		return token{kind: markToken, text: slideMarks[first]}, size, nil
	}
	return t, 0, fmt.Errorf("unexpected character %+q", first)
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }

func wordLength(s string) int {
	for i, r := range s {
		if !inWord(r) {
			return i
		}
	}
	return len(s)
}

func inWord(r rune) bool {
	if r < utf8.RuneSelf {
		return isLetter(byte(r)) || isDigit(byte(r))
	}
	return unicode.IsLetter(r) || unicode.IsMark(r)
}

// cutLiteral reads a string or a character up to one of its closing quotes.
func cutLiteral(s string, kind tokenKind, closers string) (token, int, error) {
	var data []byte
	_, at := utf8.DecodeRuneInString(s)
	for at < len(s) {
		r, size := utf8.DecodeRuneInString(s[at:])
		switch {
		case strings.ContainsRune(closers, r):
			return token{kind: kind, text: string(data)}, at + size, nil
		case r == '\\':
			escaped, size, err := cutEscape(s[at+1:])
			if err != nil {
				return token{}, 0, err
			}
			data = append(data, escaped)
			at = at + 1 + size
			continue
		case len(closers) > 1 && (r == '‘' || r == '’'):
			r = '\'' // The program that made the quotes curly did the same to this.
		}
		data, at = utf8.AppendRune(data, r), at+size
	}
	return token{}, 0, errors.New("a quote is never closed: " + text.Quote(s))
}

// cutEscape reads what follows a backslash.
func cutEscape(s string) (b byte, size int, err error) {
	if s == "" {
		return 0, 0, errors.New("the line ends in a backslash")
	}
	if i := strings.IndexByte(`abefnrtv\'"?`, s[0]); i >= 0 {
		return "\a\b\x1b\f\n\r\t\v\\'\"?"[i], 1, nil
	}
	from, base, digits := 0, 8, "01234567"
	if s[0] == 'x' || s[0] == 'X' {
		from = 1
		base = 16
		digits = "0123456789abcdefABCDEF"
	}
	for size = from; size < min(len(s), 3) && strings.IndexByte(digits, s[size]) >= 0; {
		size++
	}
	n, err := strconv.ParseUint(s[from:size], base, 8)
	if err != nil {
		return 0, 0, fmt.Errorf("unknown escape %s", text.Quote(`\`+text.Clip(s, 3)))
	}
	return byte(n), size, nil
}

// spell writes tokens as they were written, in a form that is safe to show and reads
// back the same: gaps become one space, and unsafe characters escapes.
func spell(tokens []token) string {
	var b strings.Builder
	for _, t := range tokens {
		if b.Len() > 0 && t.spaced && t.raw != "" {
			b.WriteByte(' ')
		}
		for _, r := range t.raw {
			if !text.Unsafe(r) {
				b.WriteRune(r)
				continue
			}
			for _, c := range []byte(string(r)) {
				fmt.Fprintf(&b, `\%03o`, c)
			}
		}
	}
	return b.String()
}
