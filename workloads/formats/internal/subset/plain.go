package subset

import (
	"strconv"
	"strings"

	"heapscope/workloads"
)

// A plain call is "a = malloc(100)" or "free(a)", on a name that was never declared. A long
// trace is little else, so such a call keeps no text, and can be read without a tree.

// isPlain reports whether Trace.Statement can make up the statement again, and makePlain
// do what it does.
func (m *machine) isPlain(c workloads.Call) bool {
	tokens := m.tokens
	last := len(tokens) - 1
	if last < 3 || !tokens[last-2].is("(") || !tokens[last-3].isWord(c.Func.String()) {
		return false
	}
	argument := tokens[last-1].raw
	switch name := c.Name(); {
	case c.Func == workloads.Free:
		return last == 3 && c.Ptr == workloads.ResultOf(c.Ptr.Call) && m.declared(argument) == nil &&
			argument == m.trace.Call(c.Ptr.Call).Name()
	case c.Func != workloads.Malloc || !isDecimal(argument):
		return false
	case last == 5:
		return tokens[0].raw == name && m.declared(name) == nil
	case last == 8:
		return spell(tokens[:4]) == name && !m.exists(m.resolveName(tokens[0].text))
	}
	return last == 3
}

func isDecimal(word string) bool {
	for i := range len(word) {
		if !isDigit(word[i]) {
			return false
		}
	}
	return word != "" && word[0] != '0'
}

// makePlain counts a call, and gives its variable its result.
func (m *machine) makePlain(c workloads.Call, name string) {
	m.calls++
	if c.Func == workloads.Free || c.Func == workloads.Realloc {
		m.release(c.Ptr)
	}
	if name != "" {
		m.noteCase(name)
		m.undeclared.set(name, value{isPointer: true, ref: workloads.ResultOf(m.calls)})
	}
}

// readPlain quickly reads a line that is one plain call on a name like p12. It is used only when the line
// can't mean anything more, which is once the trace is too long for its pointers to be followed.
func (r *Reader) readPlain(line string) bool {
	m := r.machine
	if m.trace.Pointers || m.recalling || m.returned || m.calls == workloads.MaxCalls ||
		len(r.macros)+len(m.variables)+len(m.typedefs)+len(m.undeclared.others) > 0 {
		return false
	}
	line, closed := strings.CutSuffix(strings.TrimSuffix(line, ";"), ")")
	name, size, allocates := strings.Cut(line, " = malloc(")
	c := workloads.Call{Func: workloads.Malloc, Line: r.line}
	if !allocates {
		name = strings.TrimPrefix(line, "free(")
		c.Func = workloads.Free
	}
	if !closed || len(name) == len(line) || !strings.HasPrefix(name, "p") || !isDecimal(name[1:]) {
		return false
	}
	if allocates {
		var err error
		c.Size, err = strconv.ParseUint(size, 10, 63)
		if err != nil || !isDecimal(size) {
			return false
		}
		m.trace.Append(named(c, name))
		m.makePlain(c, name)
		return true
	}
	v, ok := m.undeclared.get(name)
	c.Ptr = v.ref
	if !ok || m.aliased {
		return false
	}
	m.trace.Append(c)
	m.makePlain(c, "")
	return true
}
