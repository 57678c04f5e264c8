package formats

import "strings"

// A ctype is as much of a C type as sizeof and pointer arithmetic need. The zero
// ctype is that of an undeclared name, whose offsets count bytes.
type ctype struct {
	size  int32 // of the base type; unknownSize for a struct or a typedef
	stars int32
}

const (
	unknownSize = -1
	pointerSize = 8
)

// lp64 has the sizes of the types whose name is one word.
var lp64 = map[string]int32{
	"void": 1, "char": 1, "bool": 1, "_bool": 1, "short": 2, "int": 4, "float": 4, "wchar_t": 4, "long": 8, "double": 8,
	"size_t": 8, "ssize_t": 8, "ptrdiff_t": 8, "intptr_t": 8, "uintptr_t": 8, "off_t": 8,
	"int8_t": 1, "uint8_t": 1, "int16_t": 2, "uint16_t": 2, "int32_t": 4, "uint32_t": 4, "int64_t": 8, "uint64_t": 8,
	"signed": 4, "unsigned": 4,
}

func (t ctype) sizeof() int {
	if t.stars > 0 {
		return pointerSize
	}
	return int(t.size)
}

// element is the type that t points to.
func (t ctype) element() ctype {
	if t.stars == 0 {
		return ctype{}
	}
	return ctype{t.size, t.stars - 1}
}

func isQualifier(t *token) bool {
	return t.isWord("const") || t.isWord("volatile") || t.isWord("static") || t.isWord("restrict")
}

func isTag(t *token) bool { return t.isWord("struct") || t.isWord("union") || t.isWord("enum") }

func isTypeWord(t *token) bool {
	return t.kind == wordToken && (lp64[strings.ToLower(t.text)] > 0 || isTag(t) || isQualifier(t))
}

// atDeclaration: a word before a star, or before a variable, can only be a type.
func (p *parser) atDeclaration() bool {
	second := p.peek(1)
	return p.peek(0).kind == wordToken &&
		(second.is("*") || second.kind == wordToken && (isTypeWord(p.peek(0)) || p.peek(2).is("=")))
}

// atCast sees "(int", or a typedef's "(Node *)".
func (p *parser) atCast() bool {
	return p.peek(0).is("(") &&
		(isTypeWord(p.peek(1)) ||
			p.peek(1).kind == wordToken && p.peek(2).is("*") && (p.peek(3).is(")") || p.peek(3).is("*")))
}

func (p *parser) cast() ctype {
	p.expect("(")
	t := p.stars(p.baseType())
	p.expect(")")
	return t
}

// baseType reads words like "unsigned long" or "struct node".
func (p *parser) baseType() (t ctype) {
	for isTypeWord(p.peek(0)) {
		switch word := p.next(); {
		case isQualifier(word):
		case isTag(word):
			p.next()
			t.size = unknownSize
		case word.isWord("double") && t.size == 8:
			t.size = 16
		case t.size == 0 || !word.isWord("int") && !word.isWord("unsigned") && !word.isWord("signed"):
			t.size = lp64[strings.ToLower(word.text)]
		}
	}
	if t.size == 0 { // a typedef
		p.next()
		t.size = unknownSize
	}
	return t
}

func (p *parser) stars(t ctype) ctype {
	for p.peek(0).is("*") || isQualifier(p.peek(0)) {
		if p.next().is("*") {
			t.stars++
		}
	}
	return t
}

// sizeof reads a type in brackets, or a declared variable with any stars before it.
func (p *parser) sizeof() uint64 {
	var t ctype
	if p.atCast() {
		t = p.cast()
	} else {
		bracketed, stars := p.accept("("), 0
		for p.accept("*") {
			stars++
		}
		name := p.name()
		if t = p.scope.typeOf(name); stars == 0 && p.scope.others[name].isPointer {
			t = ctype{} // perhaps an array, whose length is not kept
		}
		for range stars {
			t = t.element()
		}
		if bracketed {
			p.expect(")")
		}
	}
	if t.sizeof() <= 0 {
		p.fail("sizeof knows only C's basic types and pointers: write this size as a number")
	}
	return uint64(t.sizeof())
}
