package cc

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"heapscope/internal/text"
)

// systemEntries are the C library's own.
func systemEntries() entryPoints {
	size, block := param{cType: "unsigned long"}, param{cType: pointerType}
	return entryPoints{
		mallocRole:  {name: "malloc", result: pointerType, params: []param{size}},
		freeRole:    {name: "free", result: voidType, params: []param{block}},
		reallocRole: {name: "realloc", result: pointerType, params: []param{block, size}},
		callocRole:  {name: "calloc", result: pointerType, params: []param{size, size}},
	}
}

// glue is the C that lets the driver call the entry points, whatever their names and types.
func (e entryPoints) glue(linkName func(string) string) string {
	var out strings.Builder
	call := func(role Role, args ...string) string {
		f, ok := e[role]
		if !ok {
			return "0"
		}
		var types []string
		for i, p := range f.params {
			types = append(types, string(p.cType))
			if i >= len(args) { // a file and a line, most likely
				args = append(args, text.Either(p.isNumber(), "0", `"trace"`))
			}
		}
		fmt.Fprintf(&out, "%s %s(%s);\n", f.result, linkName(f.name), cmp.Or(strings.Join(types, ", "), "void"))
		return fmt.Sprintf("%s(%s)", linkName(f.name), strings.Join(args, ", "))
	}
	has := func(role Role) int { return min(len(e[role].name), 1) }
	start := e[initRole]
	body := fmt.Sprintf(`typedef __SIZE_TYPE__ size_t;
const int hs_has_realloc = %d, hs_has_calloc = %d;
int hs_call_init(void *segment, size_t size) { return %s%s; }
void *hs_call_malloc(size_t n) { return %s; }
void *hs_call_calloc(size_t count, size_t n) { return %s; }
void *hs_call_realloc(void *p, size_t n) { return %s; }
void hs_call_free(void *p) { %s; }
`, has(reallocRole), has(callocRole), call(initRole, start.startArguments()...), start.successTest(),
		call(mallocRole, "n"), call(callocRole, "count", "n"), call(reallocRole, "p", "n"), call(freeRole, "p"))
	return out.String() + body
}

var namesASize = regexp.MustCompile(`(?i)size|len|byte|cap|region|amount|mem|^(n|s|sz)$`)

// startArguments gives an init function its segment, or the size that it asks for. Any
// other number, such as a policy, is 0.
func (f function) startArguments() (args []string) {
	if f.takesSegment() {
		return []string{"segment", "size"}
	}
	for _, p := range f.params {
		if p.isNumber() && namesASize.MatchString(p.name) && !slices.Contains(args, "size") {
			args = append(args, "size")
		} else {
			args = append(args, "0")
		}
	}
	return args
}

func (f function) takesSize() bool { return slices.Contains(f.startArguments(), "size") }

// successTest follows the call of an init function: false, NULL or a number under 0 is a failure.
func (f function) successTest() string {
	switch f.result {
	case "", voidType:
		return ", 1"
	case boolType, pointerType:
		return " != 0"
	}
	return " >= 0"
}
