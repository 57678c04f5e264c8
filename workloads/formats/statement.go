package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// A parser reads the C statements of one line. It keeps its first error and
// then sees only the line's end, so that the grammar needs few checks.
type parser struct {
	*nativeReader
	source string
	rest   []token
	depth  int
	err    error
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = p.rest[len(p.rest)-1:]
}

// peek returns the token n ahead, or the endToken.
func (p *parser) peek(n int) *token { return &p.rest[min(n, len(p.rest)-1)] }

func (p *parser) next() *token {
	t := &p.rest[0]
	if t.kind != endToken {
		p.rest = p.rest[1:]
	}
	return t
}

func (t *token) is(mark string) bool { return t.kind == markToken && t.text == mark }

func (t *token) isWord(word string) bool {
	return t.kind == wordToken && strings.EqualFold(t.text, word)
}

func (p *parser) accept(mark string) bool {
	found := p.rest[0].is(mark)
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

func (p *parser) unexpected(wanted string) {
	if t := p.peek(0); t.kind == endToken {
		p.fail("expected %s at the end of the line", wanted)
	} else {
		p.fail("expected %s before %s", wanted, text.Quote(p.source[t.start:]))
	}
}

// since returns the tokens read since the parser was at mark.
func (p *parser) since(mark []token) []token { return mark[:len(mark)-len(p.rest)] }

func (p *parser) statements() error {
	for p.peek(0).kind != endToken {
		if p.accept(";") || p.accept("{") || p.accept("}") || p.skipScaffolding() {
			continue
		}
		p.statement()
		if t := p.peek(0); t.kind != endToken && !t.is("}") && !t.is(";") {
			p.unexpected("the end of the statement")
		}
	}
	return p.err
}

// skipScaffolding passes over "int main(...)" and "return 0", so that a whole
// small program can be pasted in.
func (p *parser) skipScaffolding() bool {
	switch {
	case p.peek(0).isWord("return") && (p.peek(1).kind == numberToken || p.peek(1).is(";")):
		p.rest = p.rest[2:]
	case p.peek(1).isWord("main") && p.peek(2).is("("):
		for p.peek(0).kind != endToken && !p.next().is(")") {
		}
	default:
		return false
	}
	return true
}

func (p *parser) statement() {
	start := p.rest
	if !p.atDeclaration() {
		p.assignment(nil, nil)
		return
	}
	base := p.baseType()
	typeTokens := p.since(start)
	for p.assignment(&base, typeTokens); p.accept(","); {
		p.assignment(&base, typeTokens)
	}
}

// assignment reads a call, "name = value", or one declarator after its type.
func (p *parser) assignment(base *ctype, typeTokens []token) {
	start, name := p.rest, ""
	switch {
	case base != nil:
		if !isTypeWord(&typeTokens[0]) && !p.peek(0).is("*") && !p.peek(1).is("=") {
			p.unexpected(`"*" or a name with a value`)
		}
		name = p.declarator(*base)
	case p.peek(0).is("*"):
		p.fail("%s", onlyTwoWrites)
	case !p.atCall():
		name = p.name()
		if p.peek(0).kind == endToken || p.peek(0).kind == wordToken {
			p.fail("expected a call such as p = malloc(16), not %s", text.Quote(p.source))
		}
	}
	var call workloads.Call
	isCall := false
	if name == "" || p.accept("=") {
		call, isCall = p.rightSide(name)
	} else if base == nil {
		p.unexpected(`"="`)
	}
	if p.err != nil {
		return
	}
	written := p.since(start)
	if isCall {
		p.emit(call, name, typeTokens, written)
	} else if p.recalling == 0 {
		p.trace.Declarations = append(p.trace.Declarations,
			workloads.Aside{After: p.trace.Len(), Text: p.spelling(typeTokens, written)})
	}
}

const onlyTwoWrites = "a trace can only write with memset and strcpy"

func (p *parser) spelling(typeTokens, written []token) string {
	statement := strings.TrimSpace(spell(p.source, typeTokens) + " " + spell(p.source, written))
	if directive, _ := cutDirective(statement); directive != "" {
		return "; " + statement // so that it still reads as C on a line of its own
	}
	return statement
}

func (p *parser) emit(call workloads.Call, name string, typeTokens, written []token) {
	number := p.recalling
	if number == 0 {
		if typeTokens != nil || !p.isPlain(call, written) {
			call.Text = p.spelling(typeTokens, written)
		}
		number = p.add(named(call, name)).Call
	}
	if name != "" {
		p.scope.assignResult(name, number)
	}
}

func named(call workloads.Call, name string) workloads.Call {
	if stem, id := splitName(name); stem == "p" && id > 0 {
		return call.Numbered(id - 1)
	}
	return call.Named(name)
}

// isPlain reports whether Trace.Statement can make up the statement again, as
// it can for "a = malloc(100)" and "free(a)". Then its text need not be kept.
func (p *parser) isPlain(call workloads.Call, written []token) bool {
	if len(written) < 4 || !written[len(written)-3].is("(") || !written[len(written)-4].isWord(call.Func.String()) {
		return false
	}
	switch arg := written[len(written)-2]; {
	case call.Func == workloads.Malloc:
		return (len(written) == 4 || written[len(written)-5].is("=")) && arg.kind == numberToken &&
			arg.text[0] != '0' && isDigit(arg.text[len(arg.text)-1])
	case call.Func == workloads.Free && len(written) == 4:
		return arg.kind == wordToken && p.scope.result(arg.text) > 0
	}
	return false
}

// declarator reads "*p" or "buffer[16]" and declares it.
func (p *parser) declarator(t ctype) string {
	t = p.stars(t)
	if p.peek(0).kind != wordToken {
		p.unexpected("a name")
	}
	name := p.next().text
	if p.accept("[") {
		if !p.peek(0).is("]") {
			p.number("an array's length")
		}
		p.expect("]")
		t.stars++
		p.scope.assign(name, value{ref: workloads.Ref{Origin: workloads.Foreign}, isPointer: true})
	}
	p.scope.types[name] = t
	return name
}

// rightSide reads a call, which is returned, or a value, which is assigned.
func (p *parser) rightSide(name string) (workloads.Call, bool) {
	start := p.rest
	for p.atCast() {
		p.cast()
	}
	if p.atCall() {
		call := p.call()
		if name != "" && !call.Func.Allocates() {
			p.fail("%s returns no new block to assign", call.Func)
		}
		return call, true
	}
	if p.err != nil {
		return workloads.Call{}, false
	}
	p.rest = start
	v := p.expression()
	switch {
	case v.isPointer && v.ref == (workloads.Ref{}):
		v.ref.Origin = workloads.Cleared
	case !v.isPointer && v.number != 0 && strings.ContainsAny(name, "[.>"):
		p.fail("%s", onlyTwoWrites)
	}
	p.scope.assign(name, v)
	return workloads.Call{}, false
}

func (p *parser) atCall() bool {
	return p.peek(0).kind == wordToken && p.peek(1).is("(") && !p.peek(0).isWord("sizeof") ||
		p.atCast() && p.peek(1).isWord("void") && p.peek(2).is(")")
}

var functions = []workloads.Func{
	workloads.Malloc, workloads.Free, workloads.Calloc, workloads.Realloc, workloads.Memset, workloads.Strcpy,
}

func (p *parser) call() (c workloads.Call) {
	word := p.next()
	i := slices.IndexFunc(functions, func(f workloads.Func) bool { return word.isWord(f.String()) })
	if i < 0 {
		p.fail("unknown function %s: a trace has malloc, calloc, realloc, free, memset and strcpy, "+
			"and no loops or conditions", text.Quote(word.text))
		return c
	}
	c.Func = functions[i]
	p.expect("(")
	p.arguments(&c)
	if p.peek(0).is(",") {
		p.tooManyArguments(c.Func)
	}
	p.expect(")")
	if c.Func == workloads.Realloc && p.accept("?") {
		p.expect(":")
		if c.Keep = true; p.pointer() != c.Ptr {
			p.fail("after ?: comes the pointer that realloc was given")
		}
	}
	return c
}

func (p *parser) arguments(c *workloads.Call) {
	switch c.Func {
	case workloads.Malloc:
		c.Size = p.number("the size")
		return
	case workloads.Calloc:
		c.Count = p.number("the count")
	default:
		c.Ptr = p.pointer()
	}
	switch c.Func {
	case workloads.Free:
		return
	case workloads.Strcpy:
		p.expect(",")
		c.Data = p.cString()
		c.Size = uint64(len(c.Data))
		return
	case workloads.Memset:
		p.expect(",")
		c.Fill = byte(p.number("the value"))
	}
	p.expect(",")
	if t := p.peek(0); c.Func == workloads.Calloc && len(t.text) == 3 && t.text[0] == '0' && isDigit(t.text[1]) {
		p.fail("%s", errGrouped)
	}
	c.Size = p.number("the size")
}

var errGrouped = errors.New("a comma in a number is ambiguous, because it also separates arguments: " +
	"write 1024, not 1,024")

func (p *parser) tooManyArguments(f workloads.Func) {
	if t := p.peek(1); t.kind == numberToken && len(t.text) == 3 {
		p.fail("too many arguments for %s; %s", f, errGrouped)
	}
	p.fail("too many arguments for %s", f)
}

// cString reads string literals, and returns their bytes through the first NUL.
func (p *parser) cString() string {
	if p.peek(0).kind != stringToken {
		p.unexpected("a string in quotes")
	}
	var data strings.Builder
	for p.peek(0).kind == stringToken {
		data.WriteString(p.next().text)
	}
	s, _, _ := strings.Cut(data.String(), "\x00")
	return s + "\x00"
}
