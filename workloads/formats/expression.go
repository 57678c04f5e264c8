package formats

import (
	"errors"
	"math/bits"
	"strconv"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

const (
	maxDepth  = 64
	maxOffset = 1 << 48 // more than any address space, and safe to add
)

func (p *parser) number(what string) uint64 {
	v := p.expression()
	if v.isPointer {
		p.fail("%s must be a number, not a pointer", what)
	}
	return v.number
}

func (p *parser) pointer() workloads.Ref {
	isName := p.peek(0).kind == wordToken
	v := p.expression()
	if isName && !v.isPointer && v.number == 0 {
		return workloads.Ref{Origin: workloads.Cleared}
	}
	return v.asPointer().ref
}

func (v value) asPointer() value {
	if !v.isPointer && v.number != 0 {
		v.ref = workloads.Ref{Origin: workloads.Address, Offset: int(min(v.number, maxOffset))}
	}
	v.isPointer = true
	return v
}

func precedence(t *token) int {
	if t.kind == markToken {
		switch t.text {
		case "<<", ">>":
			return 1
		case "+", "-":
			return 2
		case "*", "/", "%":
			return 3
		}
	}
	return 0
}

func (p *parser) expression() value { return p.binary(1) }

func (p *parser) binary(lowest int) value {
	left := p.unary()
	for precedence(p.peek(0)) >= lowest {
		op := p.next()
		left = p.apply(op.text, left, p.binary(precedence(op)+1))
	}
	return left
}

func (p *parser) apply(op string, a, b value) value {
	switch {
	case op == "+" && b.isPointer && !a.isPointer:
		return p.offset(b, a.number)
	case op == "+" && a.isPointer && !b.isPointer:
		return p.offset(a, b.number)
	case op == "-" && a.isPointer && !b.isPointer:
		return p.offset(a, -b.number)
	case a.isPointer || b.isPointer:
		p.fail("a pointer can only have a number added or taken away")
		return value{}
	}
	n, err := arithmetic(op, a.number, b.number)
	if err != nil {
		p.fail("%s", err)
	}
	return value{number: n}
}

var errTooWide = errors.New("the number does not fit in 64 bits")

// arithmetic is that of size_t, so -1 is the largest size. But where C would
// wrap a product to a small size in silence, this refuses.
func arithmetic(op string, a, b uint64) (uint64, error) {
	switch op {
	case "+":
		return a + b, nil
	case "-":
		return a - b, nil
	case "*":
		if high, _ := bits.Mul64(min(a, -a), min(b, -b)); high != 0 {
			return 0, errTooWide
		}
		return a * b, nil
	case "<<":
		if b > uint64(bits.LeadingZeros64(a)) {
			return 0, errTooWide
		}
		return a << b, nil
	case ">>":
		return a >> b, nil
	}
	switch {
	case b == 0:
		return 0, errors.New("division by zero")
	case op == "/":
		return a / b, nil
	}
	return a % b, nil
}

// offset moves a pointer by elements of its type, or by bytes if it has none.
func (p *parser) offset(v value, elements uint64) value {
	stride := v.typ.element().sizeof()
	if stride == unknownSize && elements != 0 {
		p.fail("the size of what this points to is unknown: cast it to (char *) and count bytes")
	}
	clamp := func(n int) int { return max(-maxOffset, min(n, maxOffset)) }
	v.ref.Offset = clamp(v.ref.Offset + clamp(int(elements))*max(stride, 1))
	return v
}

func (p *parser) unary() value {
	if p.depth++; p.depth > maxDepth {
		p.fail("the expression is nested more than %d deep, which is the limit", maxDepth)
		return value{}
	}
	defer func() { p.depth-- }()
	switch {
	case p.peek(0).kind != markToken:
	case p.accept("-"):
		return p.apply("-", value{}, p.unary())
	case p.accept("+"):
		return p.unary()
	case p.accept("&"):
		return p.addressOf()
	case p.atCast():
		t := p.cast()
		v := p.unary()
		if t.stars > 0 {
			v = v.asPointer()
		}
		v.typ = t
		return v
	case p.accept("("):
		defer p.expect(")")
		return p.expression()
	}
	return p.primary()
}

func (p *parser) primary() value {
	switch t := p.peek(0); {
	case t.kind == numberToken:
		return value{number: p.literal()}
	case t.kind == charToken && len(t.text) == 1:
		return value{number: uint64(p.next().text[0])}
	case t.kind == stringToken:
		p.next()
		return value{ref: workloads.Ref{Origin: workloads.Foreign}, isPointer: true}
	case t.kind != wordToken:
		p.unexpected("a number or a name")
	case t.isWord("NULL") || t.isWord("nullptr"):
		p.next()
		return value{isPointer: true}
	case t.isWord("sizeof"):
		p.next()
		return value{number: p.sizeof()}
	case p.peek(1).is("("):
		p.fail("a call can't be inside another: give %s a line of its own, or write a number", text.Quote(t.text))
	default:
		return p.variable(p.name())
	}
	return value{}
}

func (p *parser) variable(name string) value {
	v, ok := p.scope.lookUp(name)
	if !ok {
		p.fail("%s was never assigned", text.Quote(name))
	}
	return v
}

func (p *parser) literal() uint64 {
	word := p.next().text
	n, err := strconv.ParseUint(strings.TrimRight(word, "uUlL"), 0, 64)
	switch {
	case err == nil && p.peek(0).kind != numberToken:
	case errors.Is(err, strconv.ErrRange):
		p.fail("%s does not fit in 64 bits", text.Quote(word))
	case strings.Contains(word, "."):
		p.fail("%s is ambiguous: write a whole number, without a point", text.Quote(word))
	case err != nil && word[0] == '0' && strings.Trim(word, "0123456789") == "":
		p.fail("%s starts with 0, which in C means octal: drop the zero", text.Quote(word))
	case err != nil:
		p.fail("%s is not a number", text.Quote(word))
	default:
		p.fail("a space in a number is ambiguous: write 1024, not 1 024")
	}
	return n
}

// name reads a variable's name, which may be like p[2] or node->next.
func (p *parser) name() string {
	if p.peek(0).kind != wordToken {
		p.unexpected("a call such as p = malloc(16)")
	}
	name := p.next().text
	for p.peek(0).kind == markToken {
		switch t := p.peek(0); {
		case p.accept("["):
			name += "[" + strconv.FormatInt(int64(p.number("an index")), 10) + "]"
			p.expect("]")
		case (t.is("->") || t.is(".")) && p.peek(1).kind == wordToken:
			name += p.next().text + p.next().text
		default:
			return name
		}
	}
	return name
}

// addressOf reads what follows &. &p[3] is p + 3, and anything else is not on
// the heap.
func (p *parser) addressOf() value {
	name := p.name()
	if open := strings.LastIndexByte(name, '['); strings.HasSuffix(name, "]") {
		if array, ok := p.scope.lookUp(name[:open]); ok && array.isPointer {
			index, _ := strconv.ParseInt(name[open+1:len(name)-1], 10, 64)
			return p.offset(array, uint64(index))
		}
	}
	if strings.Contains(name, "->") {
		p.fail("the offset of a field is unknown: cast the pointer to (char *) and count bytes")
	}
	return value{ref: workloads.Ref{Origin: workloads.Foreign}, isPointer: true}
}
