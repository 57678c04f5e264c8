package formats

import (
	"strconv"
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

// A scope holds the variables. Most are a call's result with a name like p12 or
// p[12], and those are kept small, for traces with a million of them.
type scope struct {
	results map[string]*idTable // by the name's stem, then its number
	others  map[string]value    // these hide results of the same name
	types   map[string]ctype
	folded  map[string]string // names with capitals, by their lower case
}

func newScope() scope {
	return scope{map[string]*idTable{}, map[string]value{}, map[string]ctype{}, map[string]string{}}
}

// splitName cuts p12 into p and 13. A name without a number gets 0.
func splitName(name string) (stem string, id int) {
	end := len(strings.TrimSuffix(name, "]"))
	start := end
	for start > 0 && isDigit(name[start-1]) && end-start < 9 {
		start--
	}
	if start == end || name[start] == '0' && end-start > 1 || end < len(name) && name[start-1] != '[' {
		return name, 0
	}
	id, _ = strconv.Atoi(name[start:end])
	return name[:start], id + 1
}

// assignResult gives a name to what a call returned.
func (s *scope) assignResult(name string, call int) {
	s.noteCase(name)
	stem, id := splitName(name)
	table := s.results[stem]
	if table == nil {
		table = new(idTable)
		s.results[stem] = table
	}
	table.set(id, int32(call))
	delete(s.others, name)
}

func (s *scope) assign(name string, v value) {
	s.noteCase(name)
	s.others[name] = v
}

func (s *scope) noteCase(name string) {
	if lower := strings.ToLower(name); lower != name {
		s.folded[lower] = name
	}
}

// result is the call that assigned a name, or 0 if something else did.
func (s *scope) result(name string) int {
	stem, id := splitName(name)
	table := s.results[stem]
	if _, hidden := s.others[name]; hidden || table == nil {
		return 0
	}
	return int(table.get(id))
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
	if call := s.result(name); call > 0 {
		v, ok = value{ref: workloads.ResultOf(call), isPointer: true}, true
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
