package subset

import (
	"slices"
	"strings"

	"heapscope/internal/text"
)

// This file parses types and declarations.

var qualifiers = []string{"const", "volatile", "static", "restrict"}

func isQualifier(t *token) bool { return slices.ContainsFunc(qualifiers, t.isWord) }
func isTag(t *token) bool       { return t.isWord("struct") || t.isWord("union") || t.isWord("enum") }

// named returns the type that one word stands for, if any.
func (p *parser) named(t *token) *ctype {
	if t.kind != wordToken {
		return nil
	}
	if typ := p.machine.typedefs[t.text]; typ != nil {
		return typ
	}
	return basicTypes[strings.ToLower(t.text)]
}

func (p *parser) isTypeWord(t *token) bool { return p.named(t) != nil || isTag(t) || isQualifier(t) }

// atDeclaration reports whether a declaration starts here. A word that comes before a star, or before a
// variable, can only be a type.
func (p *parser) atDeclaration() bool {
	first, second := p.peek(0), p.peek(1)
	return first.kind == wordToken && (second.is("*") ||
		second.kind == wordToken && (p.isTypeWord(first) || first.isWord("typedef") || p.peek(2).is("=")) ||
		(second.kind == endToken || second.is("{") || second.is("(")) && p.isTypeWord(first))
}

// atCast sees "(int", or an unknown typedef's "(Node *)".
func (p *parser) atCast() bool {
	return p.peek(0).is("(") && (p.isTypeWord(p.peek(1)) ||
		p.peek(1).kind == wordToken && p.peek(2).is("*") &&
			(p.peek(3).is(")") || p.peek(3).is("*") && p.peek(4).is(")")))
}

// typeName reads a type in brackets.
func (p *parser) typeName() *ctype {
	p.expect("(")
	base, _ := p.baseType()
	t := p.fixed(declarator{element: p.stars(base), lengths: p.lengths()})
	if p.peek(0).is("(") {
		refuseUnsupported(p.here(), "a pointer to a function or to an array")
	}
	p.expect(")")
	return t
}

// baseType reads words like "unsigned long" or "struct node".
func (p *parser) baseType() (t *ctype, static bool) {
	var words []string
	for word := p.peek(0); p.isTypeWord(word) && (t == nil && !p.isName(words) || isQualifier(word)); word = p.peek(0) {
		switch {
		case isQualifier(word):
			static = static || word.isWord("static")
			p.next()
		case isTag(word):
			t = p.tagged()
		case p.machine.typedefs[word.text] != nil:
			t = p.machine.typedefs[p.next().text]
		default:
			words = append(words, strings.ToLower(p.next().text))
		}
	}
	switch {
	case t != nil:
		return t, static
	case len(words) > 0:
		return combine(words), static
	}
	p.word("a type")
	return new(ctype), static
}

// isName reports whether a word that could be a type is the variable's name, as in "int bool = 1".
func (p *parser) isName(words []string) bool {
	return len(words) > 0 &&
		(p.peek(1).is("=") || p.peek(1).is("[") && p.brackets == 0 || p.machine.typedefs[p.peek(0).text] != nil)
}

// combine makes one type of words like long, long, unsigned and int.
func combine(words []string) *ctype {
	t := *intType
	for _, word := range words {
		if word != "int" && word != "signed" && word != "unsigned" && t.kind != floatKind {
			t = *basicTypes[word]
		}
	}
	if t.kind == floatKind && slices.Contains(words, "long") {
		t.size, t.align = 16, 16
	}
	t.unsigned = t.unsigned || slices.Contains(words, "unsigned")
	return &t
}

// tagged reads "struct node", with its fields if they follow.
func (p *parser) tagged() *ctype {
	tag, t := p.next(), new(ctype)
	p.goOn()
	if p.peek(0).kind == wordToken {
		name := p.next().text
		p.goOn()
		// One that is defined again, in a block or at the prompt, is a new type.
		if old := p.machine.tags[name]; old == nil || old.kind == structKind && p.peek(0).is("{") {
			p.machine.nameType(p.machine.tags, name, t)
		}
		t = p.machine.tags[name]
	} else if !p.peek(0).is("{") {
		p.unexpected("the struct's name")
	}
	switch {
	case !p.peek(0).is("{"):
	case tag.isWord("enum"):
		refuseUnsupported(p.here(), "an enum")
	case p.loops > 0:
		refuse(p.here(), "a struct can't be defined inside a loop: put it before")
	default:
		*t = layOut(p.fields(), tag.isWord("union"))
		if t.size > maxObject {
			refuse(p.here(), "the struct is too large")
		}
		p.machine.structs = append(p.machine.structs, t)
	}
	return t
}

func (p *parser) fields() (fields []field) {
	p.nest()
	p.blocks++
	p.next()
	for p.goOn(); !p.accept("}"); p.goOn() {
		if p.accept(";") {
			continue
		}
		if p.peek(0).kind == endToken {
			p.unexpected(`"}" to close the struct`)
		}
		base, _ := p.baseType()
		for more := true; more; more = p.accept(",") {
			fields = append(fields, p.field(base))
		}
		p.goOn()
		if !p.atEnd() {
			p.unexpected(`";"`)
		}
	}
	p.blocks--
	p.unnest()
	return fields
}

func (p *parser) field(base *ctype) field {
	if p.peek(0).is(";") {
		refuseUnsupported(p.here(), "a field with no name")
	}
	d := p.declarator(base)
	f := field{name: d.name, typ: p.fixed(d)}
	if p.peek(0).is(":") {
		refuseUnsupported(p.here(), "a bit-field")
	}
	if !f.typ.sized() || f.typ.is(voidKind) {
		refuse(p.here(), "the size of the field %s is unknown: declare its type first", text.Quote(f.name))
	}
	return f
}

func (p *parser) stars(t *ctype) *ctype {
	for p.peek(0).is("*") || isQualifier(p.peek(0)) && !p.peek(1).is("=") {
		if star := p.next(); star.is("*") {
			t = pointerTo(t)
		}
	}
	return t
}

func (p *parser) lengths() (lengths []expression) {
	for p.accept("[") {
		var length expression
		if !p.peek(0).is("]") {
			length = p.expression()
		}
		p.expect("]")
		lengths = append(lengths, length)
	}
	return lengths
}

// declarator reads "*p" or "buffer[16]".
func (p *parser) declarator(base *ctype) (d declarator) {
	p.goOn()
	d.element, d.line = p.stars(base), p.here()
	if p.peek(0).is("(") {
		refuseUnsupported(p.here(), "a pointer to a function or to an array")
	}
	d.name = p.word("a name")
	if p.peek(0).is("(") && !strings.EqualFold(d.name, "main") {
		refuseUnsupported(p.here(), "a function of its own, such as "+text.Quote(d.name))
	}
	d.lengths = p.lengths()
	return d
}

// fixed works out a type whose lengths must be constants.
func (p *parser) fixed(d declarator) *ctype {
	d.line = p.here()
	return p.machine.constantType(d)
}

func (p *parser) declaration() statement {
	start, s := p.at, new(declaration)
	isTypedef := p.peek(0).isWord("typedef") && p.peek(1).kind == wordToken && !p.peek(2).is("=")
	if isTypedef {
		p.next()
	}
	known := p.isTypeWord(p.peek(0))
	base, static := p.baseType()
	typeText, defines := p.since(start).text, p.tokens[p.at-1].is("}")
	if !defines || isTypedef {
		p.goOn()
	}
	switch {
	case p.peek(0).isWord("main") && p.peek(1).is("(") && p.blocks == 0:
		return block{} // the next statement is its head
	case (static || isTypedef) && p.loops > 0:
		refuseUnsupported(p.here(), `"static" or "typedef" inside a loop`)
	case !known && !isTypedef && !p.peek(0).is("*") && !p.peek(1).is("="):
		p.unexpected(`"*" or a name with a value`)
	}
	for more := !p.atEnd() || !isTag(&p.tokens[start]); more; more = p.accept(",") {
		at := p.at
		d := p.declarator(base)
		if isTypedef {
			p.machine.nameType(p.machine.typedefs, d.name, p.fixed(d))
			continue
		}
		if p.accept("=") {
			d.initial = p.initial()
		}
		d.text, d.static = typeText+" "+p.since(at).text, static
		s.variables = append(s.variables, d)
	}
	s.written = p.since(start)
	if len(s.variables) == 0 && !defines {
		s.text += ";" // Otherwise the next line might be read as its variable.
	}
	return s
}

// initial reads a value, or a list of them in braces.
func (p *parser) initial() expression {
	p.goOn()
	if !p.accept("{") {
		return p.expression()
	}
	p.nest()
	p.blocks++
	l := new(list)
	for p.goOn(); !p.peek(0).is("}"); p.goOn() {
		if p.peek(0).is(".") || p.peek(0).is("[") {
			refuseUnsupported(p.here(), "an initial value that names its field or its index")
		}
		l.items = append(l.items, p.initial())
		p.goOn()
		if !p.accept(",") {
			break
		}
	}
	p.expect("}")
	p.blocks--
	p.unnest()
	return l
}
