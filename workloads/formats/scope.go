package formats

import (
	"strings"

	"heapscope/workloads"
)

// A value is a number or a pointer.
type value struct {
	number    uint64
	ref       workloads.Ref
	typ       ctype
	isPointer bool
}

// A scope holds the variables. Most are an undeclared name for a call's result,
// and those are kept small, for traces with a million of them.
type scope struct {
	results map[string]int32
	others  map[string]value
	types   map[string]ctype
	folded  map[string]string // names with capitals, by their lower case
}

func newScope() scope {
	return scope{map[string]int32{}, map[string]value{}, map[string]ctype{}, map[string]string{}}
}

func (s *scope) assign(name string, v value) {
	if lower := strings.ToLower(name); lower != name {
		s.folded[lower] = name
	}
	if v.isPointer && v.ref == workloads.ResultOf(v.ref.Call) {
		s.results[name] = int32(v.ref.Call)
		delete(s.others, name)
	} else {
		s.others[name] = v
		delete(s.results, name)
	}
}

// lookUp finds a variable. Names are case-sensitive as in C, but one that was
// never assigned may stand for one that differs only by case, as slides like to
// capitalise the start of a line.
func (s *scope) lookUp(name string) (value, bool) {
	v, ok := s.exact(name)
	if !ok {
		v, ok = s.exact(strings.ToLower(name))
	}
	if !ok {
		v, ok = s.exact(s.folded[strings.ToLower(name)])
	}
	return v, ok
}

func (s *scope) exact(name string) (v value, ok bool) {
	if call, isResult := s.results[name]; isResult {
		v, ok = value{ref: workloads.ResultOf(int(call)), isPointer: true}, true
	} else {
		v, ok = s.others[name]
	}
	v.typ = s.typeOf(name)
	return v, ok
}

// typeOf is a name's declared type; rows[2] gets its own from that of rows.
func (s *scope) typeOf(name string) ctype {
	if len(s.types) == 0 {
		return ctype{}
	}
	root, indexes, _ := strings.Cut(name, "[")
	t := s.types[root]
	for range strings.Count(indexes, "]") {
		t = t.element()
	}
	if strings.ContainsAny(indexes, ".>") {
		return ctype{}
	}
	return t
}
