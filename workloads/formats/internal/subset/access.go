package subset

import (
	byteorder "encoding/binary"
	"math"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file reads and writes places.

// load reads a place. A read that may stray is a call, for the heap to judge.
func (m *machine) load(p place) value {
	v, ok := m.read(p)
	if !ok {
		m.fail("%s was never assigned", text.Quote(p.spelled()))
	}
	return v
}

func (m *machine) read(p place) (value, bool) {
	p = m.folded(p)
	if p.typ.is(structKind) {
		m.fail("a trace can't copy a whole struct: copy each field of %s", text.Quote(p.spelled()))
	}
	v, ok := m.peek(p)
	if m.measuring && p.typ.sized() && !p.typ.is(arrayKind) {
		return value{typ: p.typ, isPointer: p.typ.is(pointerKind)}, true
	}
	if !ok && p.kind == scalarPlace {
		return m.peek(m.variable(m.otherCase(p.name)))
	}
	if p.kind != bytesPlace || p.typ.is(arrayKind) {
		return v, ok
	}
	strays := m.strays(p, p.width())
	if strays {
		m.emit(workloads.Call{Func: workloads.Load, Ptr: p.ref, Size: uint64(p.width()), Unsized: p.path != ""})
	}
	if named, wasNamed := m.undeclared.get(p.name); !ok && wasNamed && !p.star {
		m.warnUndefined("%s has no value here in C: heapscope uses the value that the name last had", text.Quote(p.name))
		return named, true
	}
	if !ok && strays {
		return value{unknown: p.spelled()}, true
	}
	return v, ok
}

// peek returns what a place holds, with no effect.
func (m *machine) peek(p place) (v value, ok bool) {
	switch {
	case p.kind == undeclaredPlace:
		return m.undeclared.get(p.spelled())
	case p.kind == scalarPlace && !p.object.scalar.isPointer:
		return p.object.scalar, p.object.assigned
	case p.kind == scalarPlace:
		return m.typed(p.object.scalar, p.typ), p.object.assigned
	case p.typ.is(arrayKind):
		return value{typ: pointerTo(p.typ.element), isPointer: true, ref: p.ref, object: p.object}, true
	}
	o := m.contents(p)
	if o == nil || p.typ.is(structKind) {
		return value{}, false
	}
	if held, ok := o.pointers[p.pointerKey()]; ok {
		return m.typed(held.value, p.typ), true
	}
	bits, ok := m.bitsAt(o, p.ref.Offset, p.width())
	switch {
	case p.path != "": // Its offset is unknown, but it must be zero if the whole block is.
		return value{typ: intType}, ok && len(o.words) == 0 && len(o.runs) == 1 && o.runs[0].data == "" && bits == 0
	case p.typ.is(pointerKind):
		return m.typed(value{typ: intType}, p.typ), ok && bits == 0
	case p.typ.is(floatKind) && p.typ.size == 4:
		return floating(p.typ, float64(math.Float32frombits(uint32(bits)))), ok
	case p.typ.is(floatKind):
		return value{typ: p.typ, bits: bits}, ok && p.typ.size == 8
	case p.typ.isNumber():
		return integer(p.typ, bits), ok
	}
	return integer(charType, bits), ok
}

// bitsAt reads a little-endian number. The bytes of a pointer depend on the heap.
func (m *machine) bitsAt(o *object, offset, size int) (bits uint64, known bool) {
	if spots, _ := o.pointersIn(offset, offset+size); len(spots) > 0 {
		return 0, false
	}
	for i := range min(size, 8) {
		b, known, work := o.byteAt(offset + i)
		m.spend(work)
		if !known {
			return 0, false
		}
		bits |= uint64(b) << (8 * i)
	}
	return bits, true
}

// typed gives a value the type of the place that holds it. A place with none keeps a
// number at 64 bits, and a pointer as one to bytes.
func (m *machine) typed(v value, t *ctype) value {
	switch {
	case v.unknown != "" || !v.isPointer && v.typ == nil:
	case v.isPointer || t.is(pointerKind):
		v = m.asPointer(v)
		if v.ref == (workloads.Ref{}) {
			v.ref.Origin = workloads.Cleared
		}
		v.typ = t
	case t.isNumber():
		v = m.convert(v, t)
	case !v.typ.is(floatKind) && v.typ.size < 8:
		v.typ = longType
	}
	return v
}

// store writes a place, and returns what it then holds.
func (m *machine) store(p place, v value) value {
	if p.typ.is(arrayKind) && p.label == "" && p.object != nil && !m.measuring {
		p = m.arrayToScalar(p, v)
	}
	m.checkWidth(v, p.typ)
	switch {
	case m.measuring:
		return m.typed(v, p.typ)
	case p.typ.isAggregate():
		m.fail("a trace can't assign the whole of %s: assign each part", text.Quote(p.spelled()))
	case p.kind == bytesPlace:
		return m.storeBytes(p, m.known(v))
	}
	old, _ := m.peek(p)
	if old.isPointer && v.isZero() && !p.typ.isNumber() {
		v = m.asPointer(v)
	}
	if p.typ.is(opaqueKind) && !v.isPointer {
		m.warnUndefined("the type of %s was never declared: heapscope assumes that it holds 64 bits", text.Quote(p.name))
	}
	v = m.typed(v, p.typ)
	if p.kind == scalarPlace {
		p.object.scalar, p.object.assigned = v, true
	} else {
		m.storeUndeclared(p, v)
	}
	if v.isPointer || old.isPointer {
		m.moved(p.slot(), v)
	}
	return v
}

// arrayToScalar makes a plain variable of an array that is being assigned a value.
func (m *machine) arrayToScalar(array place, v value) place {
	m.warnUndefined("C can't assign to the array %s: heapscope treats it as a plain variable", text.Quote(array.name))
	t := longType
	if v.isPointer {
		t = pointerTo(array.typ.element)
	}
	m.expire(array.object)
	m.introduce(array.name, t)
	return m.variable(array.name)
}

// storeUndeclared assigns to an undeclared name. A name like shelf[2] may hold a pointer even though there
// is no shelf. But storing a number there is more likely to be a store through a misspelt pointer.
func (m *machine) storeUndeclared(p place, v value) {
	switch isPart := strings.ContainsAny(p.name, "[.>"); {
	case p.star || isPart && !v.isPointer && !v.isZero():
		m.fail("%s is in no block and no array: is a name in it misspelt, or never assigned?", text.Quote(p.spelled()))
	case isPart && !v.isPointer:
		m.warnUndefined("%s is in no block and no array: heapscope treats it as a separate variable", text.Quote(p.name))
	}
	m.aliased = m.aliased || v.ref.Call > 0 && (len(m.pending) != 1 || m.pending[0].Name() != p.name)
	m.noteCase(p.name)
	m.undeclared.set(p.name, v)
}

func (m *machine) storeBytes(p place, v value) value {
	o := m.contents(p)
	_, hadPointer := m.pointerAt(o, p.pointerKey())
	isNull := v.isZero() || v.isPointer && v.ref == workloads.Ref{}
	switch {
	case isNull && p.typ.isNumber() && !hadPointer:
		v = value{typ: intType}
	case isNull && (hadPointer || p.path != ""):
		v = m.asPointer(v)
	case p.path != "" && !v.isPointer:
		m.fail("where %s lies in its block is unknown: declare its struct first", text.Quote(p.spelled()))
	}
	v = m.typed(v, p.typ)
	if m.loops.depth == 0 && (v.isPointer || v.isZero()) && !p.star {
		m.undeclared.set(p.name, m.typed(v, nil)) // for read to fall back on
	}
	if v.isPointer {
		m.storePointer(p, o, v)
	} else {
		m.storeNumber(p, o, v)
	}
	return v
}

func (m *machine) pointerAt(o *object, at pointerKey) (held heldPointer, ok bool) {
	if o != nil {
		held, ok = o.pointers[at]
	}
	return held, ok
}

// storePointer records a move. It also makes a call, if the store may be outside a live block.
func (m *machine) storePointer(p place, o *object, v value) {
	at := p.pointerKey()
	if m.strays(p, p.width()) || o != nil && p.object != nil && o.name == "" {
		c := workloads.Call{Func: workloads.Store, Ptr: p.ref, Size: uint64(p.width()), Unsized: at.path != ""}
		if at.path == "" {
			c.Value = v.ref
		}
		m.emit(c)
	}
	if o == nil {
		return
	}
	held, again := o.pointers[at]
	p.path = at.path
	if !again {
		held.slot = p.slot()
	}
	held.slot.Block = p.ref.Call
	if at.path == "" && !again {
		m.overwrite(p, o, pointerSize)
	}
	o.putPointer(at, heldPointer{v, held.slot})
	m.moved(held.slot, v)
}

func (m *machine) storeNumber(p place, o *object, v value) {
	bits := v.bits
	switch {
	case p.typ.is(floatKind) && p.typ.size == 4:
		bits = uint64(math.Float32bits(float32(v.float())))
	case p.width() > 8 && bits != 0:
		refuseUnsupported(m.line, "a store of a long double")
	case !p.typ.isNumber() && v.typ.is(floatKind), !p.typ.isNumber() && (int64(bits) < -128 || int64(bits) > 255):
		m.fail("%s has no type, so it is one byte, and %s does not fit: declare the pointer",
			text.Quote(p.spelled()), v)
	}
	data := string(byteorder.LittleEndian.AppendUint64(byteorder.LittleEndian.AppendUint64(nil, bits), 0)[:p.width()])
	m.strays(p, len(data))
	if p.object == nil || p.object.name == "" {
		m.emit(workloads.Call{Func: workloads.Store, Ptr: p.ref, Size: uint64(len(data)), Data: data})
	}
	if o != nil {
		m.overwrite(p, o, len(data))
		o.putBytes(p.ref.Offset, data)
	}
}

// overwrite does away with the pointers in some bytes.
func (m *machine) overwrite(p place, o *object, size int) {
	spots, work := o.pointersIn(p.ref.Offset, p.ref.Offset+size)
	m.spend(work)
	if narrow := (pointerKey{p.ref.Offset, narrowPath}); o.pointers[narrow].isPointer {
		spots = append(spots, narrow)
	}
	for _, at := range spots {
		m.forget(p, o, at)
	}
}

func (m *machine) forget(p place, o *object, at pointerKey) {
	slot := o.pointers[at].slot
	slot.Block = p.ref.Call
	delete(o.pointers, at)
	m.moved(slot, value{})
}
