package subset

import (
	"fmt"

	"heapscope/internal/text"
)

const maxDepth = 64

// A parser turns tokens into a tree. The end of a line ends a statement, as a semicolon
// does, unless the statement can't end there. Then the parser asks for another line.
type parser struct {
	source
	machine *machine // for the types, and for the constants in them

	tokens   []token // of the lines being read; the last is an endToken
	at       int
	brackets int // how many are open
	blocks   int // how many loops, structs and lists are
	loops    int
	depth    int
}

func (p *parser) start(line string) {
	p.tokens = append(p.scan(p.tokens[:0], line), token{line: int32(p.line)})
	p.at = 0
	p.brackets = 0
	p.blocks = 0
	p.loops = 0
	p.depth = 0
}

// peek returns the token n ahead on this line, or the endToken.
func (p *parser) peek(n int) *token { return &p.tokens[min(p.at+n, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.tokens[p.at]
	if t.kind != endToken {
		p.at++
	}
	if t.kind == markToken && (t.text == "(" || t.text == "[") {
		p.brackets++
	} else if t.kind == markToken && (t.text == ")" || t.text == "]") {
		p.brackets--
	}
	if p.brackets > 0 {
		p.goOn()
	}
	return t
}

// goOn reads more lines if this one is over, and there are any.
func (p *parser) goOn() {
	const most = 1 << 20
	for p.tokens[p.at].kind == endToken {
		line, number, ok := p.host.Next()
		if !ok {
			return
		}
		p.inStatement = true
		line = p.begin(line, number)
		p.inStatement = false
		if directive := p.host.Directive(line); directive != "" {
			refuse(number, "%s can't be inside a loop or a statement: is a bracket left open before it?", directive)
		}
		p.tokens = append(p.scan(p.tokens[:p.at], line), token{line: int32(number)})
		if p.at > most {
			refuse(number, "the statement goes on for over a million words, which is the limit")
		}
	}
}

func (p *parser) accept(mark string) bool {
	found := p.tokens[p.at].is(mark)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(mark string) {
	if !p.accept(mark) {
		p.unexpected(`"` + mark + `"`)
	}
}

// here is the line of the next token.
func (p *parser) here() int { return int(p.peek(0).line) }

// startsLine reports whether the next token is on a later line than the one before it.
func (p *parser) startsLine() bool { return p.at > 0 && p.tokens[p.at-1].line < p.peek(0).line }

func (p *parser) unexpected(wanted string) {
	if p.peek(0).kind != endToken && !p.startsLine() {
		refuse(p.here(), "expected %s before %s", wanted, text.Quote(spell(p.tokens[p.at:])))
	}
	e := &Error{
		Line: int(p.tokens[max(0, p.at-1)].line), Cause: fmt.Sprintf("expected %s at the end of the line", wanted),
	}
	if p.peek(0).kind == endToken && p.blocks > 0 {
		e.Short = OpenBlock
	} else if p.peek(0).kind == endToken {
		e.Short = OpenStatement
	}
	panic(e)
}

// since is what has been read from a token on.
func (p *parser) since(start int) written {
	return written{int(p.tokens[start].line), spell(p.tokens[start:p.at])}
}

// nest keeps the tree shallow enough to walk.
func (p *parser) nest() {
	p.depth++
	if p.depth > maxDepth {
		refuse(p.here(), "the expression is nested more than %d deep, which is the limit", maxDepth)
	}
}

func (p *parser) unnest() { p.depth-- }
