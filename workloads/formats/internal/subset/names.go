package subset

import (
	"slices"
	"strconv"
	"strings"

	"heapscope/workloads"
	"heapscope/workloads/formats/internal/idtable"
)

// undeclaredNames are the variables that were never declared, which may be named like p12,
// shelf[2] or node->next. Most hold a call's result, and those are kept small, for traces
// with a million of them.
type undeclaredNames struct {
	results map[string]*idtable.Table // by the name's stem, then its number
	others  map[string]value          // these hide results of the same name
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

func (l *undeclaredNames) set(name string, v value) {
	if !v.isPointer || v.ref != workloads.ResultOf(v.ref.Call) {
		l.others[name] = v
		return
	}
	stem, id := splitName(name)
	table := l.results[stem]
	if table == nil {
		table = new(idtable.Table)
		l.results[stem] = table
	}
	table.Set(id, int32(v.ref.Call))
	delete(l.others, name)
}

func (l *undeclaredNames) get(name string) (value, bool) {
	if v, ok := l.others[name]; ok {
		return v, true
	}
	stem, id := splitName(name)
	if table := l.results[stem]; table != nil && table.Get(id) > 0 {
		return value{isPointer: true, ref: workloads.ResultOf(int(table.Get(id)))}, true
	}
	return value{}, false
}

// A scope is what one block declares, in order.
type scope struct {
	variables []*object
	hidden    []hiddenType
	isMain    bool // its variables are the outermost scope's, since they last to the end
}

// A hiddenType is what a tag or a typedef meant outside a scope, if anything.
type hiddenType struct {
	table map[string]*ctype
	name  string
	typ   *ctype
}

// nameType gives a tag or a typedef a meaning, until the innermost scope ends.
func (m *machine) nameType(table map[string]*ctype, name string, t *ctype) {
	if m.depth() > 0 {
		top := &m.scopes[len(m.scopes)-1]
		top.hidden = append(top.hidden, hiddenType{table, name, table[name]})
	}
	table[name] = t
}

// declared returns the variable in scope with just that name, or nil.
func (m *machine) declared(name string) *object {
	if shadows := m.variables[name]; len(shadows) > 0 {
		return shadows[len(shadows)-1]
	}
	return nil
}

func (m *machine) exists(name string) bool {
	_, isLoose := m.undeclared.get(name)
	return isLoose || m.declared(name) != nil
}

// resolveName returns the variable that a name means. Normally that is the name itself. If no such
// variable exists, it may mean one that differs only in case, because slide programs capitalise the start
// of a line.
func (m *machine) resolveName(name string) string {
	if m.exists(name) {
		return name
	}
	return m.otherCase(name)
}

func (m *machine) otherCase(name string) string {
	lower := strings.ToLower(name)
	for _, other := range [...]string{lower, m.capitalised[lower]} {
		if other != name && m.exists(other) {
			return other
		}
	}
	return name
}

func (m *machine) noteCase(name string) {
	if lower := strings.ToLower(name); lower != name {
		m.capitalised[lower] = name
	}
}

// introduce brings a variable into scope. It takes the place of one of the same name in
// the same scope, which C wouldn't allow, but a line typed again does.
func (m *machine) introduce(name string, t *ctype) *object {
	m.noteCase(name)
	depth := m.depth()
	old := m.declared(name)
	if old != nil && old.depth == depth {
		m.variables[name] = m.variables[name][:len(m.variables[name])-1]
	}
	v := &object{name: name, typ: t, depth: depth}
	if depth > 0 { // in the outermost scope the name is enough
		m.scopesMade++
		v.scope = m.scopesMade
		top := &m.scopes[len(m.scopes)-1]
		top.variables = append(top.variables, v)
	}
	m.variables[name] = append(m.variables[name], v)
	return v
}

// depth counts the scopes within the outermost.
func (m *machine) depth() int {
	if len(m.scopes) > 0 && m.scopes[len(m.scopes)-1].isMain {
		return 0
	}
	return len(m.scopes)
}

func (m *machine) enter() {
	m.scopes = append(m.scopes, scope{})
	m.note("{")
}

// leave ends the innermost scope, and with it the pointers that its variables hold.
func (m *machine) leave(line int) {
	top := m.scopes[len(m.scopes)-1]
	m.scopes = m.scopes[:len(m.scopes)-1]
	m.note("}")
	m.line, m.text = line, "}"
	for _, h := range slices.Backward(top.hidden) {
		h.table[h.name] = h.typ
	}
	for _, v := range top.variables {
		if m.declared(v.name) == v {
			m.variables[v.name] = m.variables[v.name][:len(m.variables[v.name])-1]
		}
		m.expire(v)
	}
}

func (m *machine) expire(v *object) {
	v.dead = true
	for _, slot := range v.slots() {
		m.record(workloads.Move{Kind: workloads.Expired, Slot: slot, Gone: true})
	}
}
