package subset

import (
	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file runs declarations.

// define makes a variable, and gives it its first value.
func (m *machine) define(d declarator) {
	d.initial = unbraced(d.initial, d.element, len(d.lengths))
	t := m.typeOf(d)
	before := m.variable(d.name)
	earlier, hadValue := m.peek(before)
	v := m.introduce(d.name, t)
	at := m.variable(d.name)
	switch {
	case m.depth() > 0:
	case !t.isAggregate() && !before.typ.isAggregate():
		v.scalar, v.assigned = earlier, hadValue // it is the same variable, with a new type
	case before.typ.isAggregate():
		m.expire(before.object)
		earlier.object = nil
		v.scalar, v.assigned = earlier, hadValue && !t.isAggregate()
	case earlier.isPointer:
		m.record(workloads.Move{Kind: workloads.Expired, Slot: before.slot(), Gone: true})
	}
	switch {
	case t.isAggregate() && (d.static || d.initial != nil):
		v.putRun(run{to: t.size})
	case d.static && d.initial == nil:
		m.store(at, value{typ: intType})
	}
	if d.initial != nil {
		m.initialise(at, d.initial)
	}
}

// unbraced takes the string out of {"abc"}, if that is to fill an array of characters.
func unbraced(initial expression, element *ctype, dimensions int) expression {
	if l, isList := initial.(*list); isList && len(l.items) == 1 && dimensions == 1 && element.is(integerKind) {
		if s, isString := l.items[0].(*stringLiteral); isString {
			return s
		}
	}
	return initial
}

// typeOf works out a declarator's lengths. An empty first one goes by the initial value.
func (m *machine) typeOf(d declarator) *ctype {
	t := d.element
	for i := len(d.lengths) - 1; i >= 0; i-- {
		var length uint64
		switch initial := d.initial.(type) {
		case *list:
			length = uint64(len(initial.items))
		case *stringLiteral:
			length = uint64(len(initial.data))
		}
		if d.lengths[i] != nil {
			length = m.size(d.lengths[i], "an array's length")
		}
		if longest := maxObject / uint64(max(t.size, 1)); length > longest {
			m.warnUndefined("C has no array of %d elements: heapscope makes it as long as possible", int64(length))
			length = longest
		}
		t = arrayOf(t, length)
	}
	return t
}

// constantType is for the parser. In a loop the variables have no values yet, so a
// length can use none.
func (m *machine) constantType(d declarator) *ctype {
	m.line = d.line
	for _, length := range d.lengths {
		if !isConstant(length) {
			refuse(d.line, "the length of this array must be a constant")
		}
	}
	return m.typeOf(d)
}

func isConstant(e expression) bool {
	switch e := e.(type) {
	case nil, *constant:
		return true
	case *sizeOf:
		return e.typ != nil
	case *unary:
		return isConstant(e.operand)
	case *binary:
		return isConstant(e.left) && isConstant(e.right)
	}
	return false
}

// initialise fills a place from a value, or from a list of one for each of its parts.
func (m *machine) initialise(at place, initial expression) {
	if at.typ.is(arrayKind) {
		initial = unbraced(initial, at.typ.element, 1)
	}
	l, isList := initial.(*list)
	literal, isString := initial.(*stringLiteral)
	switch {
	case isString && at.typ.is(arrayKind) && at.typ.element.size == 1:
		data := literal.data[:min(len(literal.data), at.typ.size)]
		at.object.putRun(run{from: at.ref.Offset, to: at.ref.Offset + len(data), data: data})
	case !isList:
		m.assign(at, initial)
	case len(l.items) == 0, len(l.items) == 1 && at.typ.isAggregate() && isZero(l.items[0]):
	case !at.typ.isAggregate() && len(l.items) == 1 && at.typ.sized():
		m.initialise(at, l.items[0])
	default:
		for i, item := range l.items {
			m.initialisePart(m.part(at, i), item)
		}
	}
}

func (m *machine) initialisePart(at place, initial expression) {
	switch initial.(type) {
	case *list, *stringLiteral:
	default:
		if at.typ.isAggregate() {
			m.fail("each row and each struct in an initial value needs braces of its own")
		}
	}
	m.initialise(at, initial)
}

func isZero(e expression) bool {
	c, ok := e.(*constant)
	return ok && c.bits == 0
}

// part is an array's element, or a struct's field, by its position.
func (m *machine) part(whole place, i int) place {
	switch t := whole.typ; {
	case !t.sized():
		m.fail("the type of %s is unknown: declare it first", text.Quote(whole.name))
	case t.is(arrayKind) && (i+1)*t.element.size <= t.size:
		return m.index(whole, m.load(whole), i)
	case t.is(structKind) && i < len(t.fields) && (i == 0 || t.fields[i].offset > 0):
		return m.member(whole, t.fields[i].name)
	}
	m.fail("%s has too many initial values", text.Quote(whole.name))
	return place{}
}
