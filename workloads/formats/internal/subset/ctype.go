package subset

import "slices"

type kind uint8

const (
	opaqueKind kind = iota // a struct or a typedef that was never declared
	voidKind
	boolKind
	integerKind
	floatKind
	pointerKind
	arrayKind
	structKind
)

// A ctype is a C type, as on LP64. A nil one is that of a name that was never declared,
// which holds whatever it is given, and counts its offsets in bytes.
type ctype struct {
	kind        kind
	size, align int
	unsigned    bool
	element     *ctype // of a pointer or an array
	fields      []field
}

type field struct {
	name   string
	offset int
	typ    *ctype
}

const pointerSize = 8

func scalar(k kind, size int, unsigned bool) *ctype {
	return &ctype{kind: k, size: size, align: size, unsigned: unsigned}
}

var (
	charType     = scalar(integerKind, 1, false)
	intType      = scalar(integerKind, 4, false)
	unsignedType = scalar(integerKind, 4, true)
	longType     = scalar(integerKind, 8, false)
	sizeType     = scalar(integerKind, 8, true)
	floatType    = scalar(floatKind, 4, false)
	doubleType   = scalar(floatKind, 8, false)
)

// basicTypes are the types whose name is one word.
var basicTypes = map[string]*ctype{
	"void": scalar(voidKind, 1, false), "bool": scalar(boolKind, 1, true), "_bool": scalar(boolKind, 1, true),
	"char": charType, "short": scalar(integerKind, 2, false), "int": intType, "long": longType,
	"signed": intType, "unsigned": unsignedType, "float": floatType, "double": doubleType, "wchar_t": intType,
	"size_t": sizeType, "ssize_t": longType, "ptrdiff_t": longType, "off_t": longType,
	"intptr_t": longType, "uintptr_t": sizeType,
	"int8_t": charType, "int16_t": scalar(integerKind, 2, false), "int32_t": intType, "int64_t": longType,
	"uint8_t": scalar(integerKind, 1, true), "uint16_t": scalar(integerKind, 2, true), "uint32_t": unsignedType,
	"uint64_t": sizeType,
}

func pointerTo(t *ctype) *ctype {
	return &ctype{kind: pointerKind, size: pointerSize, align: pointerSize, unsigned: true, element: t}
}

// maxObject is larger than any heap, and safe to add to.
const maxObject = 1 << 40

func arrayOf(t *ctype, length uint64) *ctype {
	return &ctype{kind: arrayKind, size: int(length) * t.size, align: t.align, element: t}
}

func (t *ctype) is(k kind) bool { return t != nil && t.kind == k }

// sized reports whether the type's size is known.
func (t *ctype) sized() bool {
	return t != nil && t.kind != opaqueKind && (t.kind != arrayKind || t.element.sized())
}

func (t *ctype) isNumber() bool    { return t.is(boolKind) || t.is(integerKind) || t.is(floatKind) }
func (t *ctype) isAggregate() bool { return t.is(arrayKind) || t.is(structKind) }

// pointee is what a pointer of this type points to, or nil if that was never said.
func (t *ctype) pointee() *ctype {
	if t.is(pointerKind) {
		return t.element
	}
	return nil
}

func (t *ctype) field(name string) (field, bool) {
	if i := slices.IndexFunc(t.fields, func(f field) bool { return f.name == name }); i >= 0 {
		return t.fields[i], true
	}
	return field{}, false
}

// layOut puts each field at the next multiple of its alignment, or in a union at 0, and
// pads the end so that an array of them stays aligned:
//
//	struct { int key; struct node *next; char mark; }
//	│ key │ padding │ next          │ mark │ padding │    24 B
func layOut(fields []field, isUnion bool) ctype {
	t := ctype{kind: structKind, align: 1, fields: fields}
	for i, f := range fields {
		if !isUnion {
			fields[i].offset = roundUp(t.size, f.typ.align)
		}
		t.size = max(t.size, fields[i].offset+f.typ.size)
		t.align = max(t.align, f.typ.align)
	}
	t.size = roundUp(t.size, t.align)
	return t
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
