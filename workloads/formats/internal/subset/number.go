package subset

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"heapscope/internal/lazy"
	"heapscope/internal/text"
)

// This file is C's arithmetic.

// integer wraps some bits into a type, and keeps them sign-extended to 64.
func integer(t *ctype, bits uint64) value {
	spare := 64 - 8*t.size
	if t.unsigned {
		return value{typ: t, bits: bits << spare >> spare}
	}
	return value{typ: t, bits: uint64(int64(bits<<spare) >> spare)}
}

func floating(t *ctype, x float64) value {
	if t.size == 4 {
		x = float64(float32(x))
	}
	return value{typ: t, bits: math.Float64bits(x)}
}

func truth(holds bool) value {
	if holds {
		return value{typ: intType, bits: 1}
	}
	return value{typ: intType}
}

func (v value) float() float64 {
	switch {
	case v.typ.is(floatKind):
		return math.Float64frombits(v.bits)
	case v.typ.unsigned:
		return float64(v.bits)
	}
	return float64(int64(v.bits))
}

func (v value) String() string {
	switch {
	case v.typ.is(floatKind):
		return fmt.Sprint(v.float())
	case v.typ.unsigned:
		return strconv.FormatUint(v.bits, 10)
	}
	return strconv.FormatInt(int64(v.bits), 10)
}

var groupedByPoints = lazy.Regexp(`^[1-9]\d{0,2}(\.\d{3})+$`)

// parseNumber gives a literal the first type that holds it. A size such as 212K is a long.
func parseNumber(word string) (v value, unit text.Unit, err error) {
	digits := strings.TrimRight(word, "uUlL")
	n, err := strconv.ParseUint(digits, 0, 64)
	if err == nil {
		return integer(literalType(n, digits[0] != '0', word[len(digits):]), n), 0, nil
	}
	if size, ok := text.ParseBytes(word); ok && text.UnitOf(word) > 0 {
		return integer(longType, uint64(size)), text.UnitOf(word), nil
	}
	x, floatErr := strconv.ParseFloat(strings.TrimRight(word, "fF"), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		err = fmt.Errorf("%s does not fit in 64 bits", text.Quote(word))
	case groupedByPoints().MatchString(word) || strings.Contains(word, ".") && floatErr != nil:
		err = fmt.Errorf("%s is ambiguous: write a whole number, without a point", text.Quote(word))
	case strings.Trim(word, "0123456789") == "":
		err = fmt.Errorf("%s starts with 0, which in C means octal: drop the zero", text.Quote(word))
	case floatErr != nil || !strings.ContainsAny(word, ".eE"):
		err = fmt.Errorf("%s is not a number", text.Quote(word))
	case strings.ContainsAny(word, "fF"):
		return floating(floatType, x), 0, nil
	default:
		return floating(doubleType, x), 0, nil
	}
	return value{}, 0, err
}

func literalType(n uint64, decimal bool, suffix string) *ctype {
	unsigned, long := strings.ContainsAny(suffix, "uU"), strings.ContainsAny(suffix, "lL")
	switch {
	case !unsigned && !long && n <= math.MaxInt32:
		return intType
	case !long && n <= math.MaxUint32 && (unsigned || !decimal):
		return unsignedType
	case !unsigned && n <= math.MaxInt64:
		return longType
	}
	return sizeType
}

// convert gives a number another type.
func (m *machine) convert(v value, to *ctype) value {
	if v.typ == to {
		return v
	}
	switch x := v.float(); {
	case to.is(boolKind):
		return value{typ: to, bits: truth(x != 0).bits}
	case to.is(floatKind):
		return floating(to, x)
	case !v.typ.is(floatKind):
		return integer(to, v.bits)
	case math.Abs(x) >= 1<<63:
		m.warnUndefined("%g does not fit in the type that it is given, which C leaves undefined", x)
		return integer(to, math.MaxUint64)
	case integer(to, uint64(int64(x))).float() != math.Trunc(x):
		m.warnUndefined("%g does not fit in the type that it is given, which C leaves undefined", x)
	}
	return integer(to, uint64(int64(v.float())))
}

// promoted returns the type that a value has in arithmetic. In C, anything narrower than an int becomes an
// int.
func promoted(t *ctype) *ctype {
	if t.size < intType.size {
		return intType
	}
	return t
}

// common is the type that two numbers are brought to: a float, or else the wider, or
// else the unsigned one.
func common(a, b *ctype) *ctype {
	a, b = promoted(a), promoted(b)
	if a.kind != b.kind && a.kind == floatKind ||
		a.kind == b.kind && (a.size > b.size || a.size == b.size && a.unsigned) {
		return a
	}
	return b
}

func (m *machine) arithmetic(operator string, a, b value) value {
	if operator == "<<" || operator == ">>" {
		return m.shift(operator, a, b)
	}
	t := common(a.typ, b.typ)
	a, b = m.convert(a, t), m.convert(b, t)
	switch {
	case operator[0] == '<' || operator[0] == '>' || operator[0] == '=' || operator[0] == '!':
		return truth(compare(operator, a, b))
	case t.kind == floatKind:
		return m.floatArithmetic(operator, a, b)
	case b.bits == 0 && (operator == "/" || operator == "%"):
		if !m.measuring {
			m.fail("division by zero")
		}
		return a
	case t.unsigned:
		return integer(t, operate(operator, a.bits, b.bits))
	}
	x, y := int64(a.bits), int64(b.bits)
	if x == int64(int32(x)) && y == int64(int32(y)) { // so the result fits in 64 bits
		return m.signed(t, operate(operator, x, y))
	}
	exact := map[string]func(z, x, y *big.Int) *big.Int{
		"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo,
	}[operator]
	if exact == nil {
		return integer(t, uint64(operate(operator, x, y)))
	}
	return m.signedBig(t, exact(new(big.Int), big.NewInt(x), big.NewInt(y)))
}

func operate[T int64 | uint64](operator string, a, b T) T {
	switch operator {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	case "%":
		return a % b
	case "&":
		return a & b
	case "|":
		return a | b
	}
	return a ^ b
}

func compare(operator string, a, b value) bool {
	less, equal := int64(a.bits) < int64(b.bits), a.bits == b.bits
	if a.typ.is(floatKind) {
		less, equal = a.float() < b.float(), a.float() == b.float()
	} else if a.typ.unsigned {
		less = a.bits < b.bits
	}
	switch operator {
	case "<":
		return less
	case "<=":
		return less || equal
	case ">":
		return !less && !equal
	case ">=":
		return !less
	}
	return equal == (operator == "==")
}

func (m *machine) floatArithmetic(operator string, a, b value) value {
	x, y := a.float(), b.float()
	result, known := map[string]float64{"+": x + y, "-": x - y, "*": x * y, "/": x / y}[operator]
	switch {
	case !known:
		m.fail("%s takes whole numbers", text.Quote(operator))
	case a.typ.size > 8:
		refuseUnsupported(m.line, "arithmetic on a long double")
	case (math.IsInf(result, 0) || math.IsNaN(result)) && !m.measuring:
		m.fail("division by zero, or a number too large for a double")
	}
	return floating(a.typ, result)
}

func (m *machine) shift(operator string, a, b value) value {
	if a.typ.is(floatKind) || b.typ.is(floatKind) {
		m.fail("%s takes whole numbers", text.Quote(operator))
	}
	t := promoted(a.typ)
	if m.measuring {
		return value{typ: t}
	}
	if b.bits >= uint64(8*t.size) {
		m.warnUndefined("C leaves a shift of %d bits by %s undefined: heapscope shifts a wider number instead", 8*t.size, b)
		t = longType
	}
	count := uint(min(b.bits, 65))
	switch {
	case operator == ">>" && a.typ.unsigned:
		return integer(t, a.bits>>count)
	case operator == ">>":
		return integer(t, uint64(int64(a.bits)>>count))
	case t.unsigned:
		return integer(t, a.bits<<count)
	}
	return m.signedBig(t, new(big.Int).Lsh(big.NewInt(int64(a.bits)), count))
}

// signed takes the true result of a signed operation. C leaves one that overflows
// undefined, so it is kept whole, with a warning.
func (m *machine) signed(t *ctype, exact int64) value {
	v := integer(t, uint64(exact))
	if int64(v.bits) == exact || m.measuring {
		return v
	}
	m.warnUndefined("%d overflows an int, which C leaves undefined: heapscope treats it as a long", exact)
	return integer(longType, uint64(exact))
}

func (m *machine) signedBig(t *ctype, exact *big.Int) value {
	switch {
	case exact.IsInt64() || m.measuring:
		return m.signed(t, exact.Int64())
	case exact.BitLen() > 64:
		m.fail("the number does not fit in 64 bits")
	}
	m.warnUndefined("%s overflows a long, which C leaves undefined: heapscope treats it as a size_t", exact)
	return integer(sizeType, new(big.Int).And(exact, new(big.Int).SetUint64(math.MaxUint64)).Uint64())
}
