package allocator

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/cc"
	"heapscope/internal/lazy"
	"heapscope/internal/text"
)

// systemEntries returns the C library's own entry points.
func systemEntries() cc.EntryPoints {
	size, block := cc.Param{Type: "unsigned long"}, cc.Param{Type: cc.PointerType}
	return cc.EntryPoints{
		cc.MallocRole:  {Name: "malloc", Result: cc.PointerType, Params: []cc.Param{size}},
		cc.FreeRole:    {Name: "free", Result: cc.VoidType, Params: []cc.Param{block}},
		cc.ReallocRole: {Name: "realloc", Result: cc.PointerType, Params: []cc.Param{block, size}},
		cc.CallocRole:  {Name: "calloc", Result: cc.PointerType, Params: []cc.Param{size, size}},
	}
}

// glue returns the C that lets the driver call the entry points, whatever their names and types are.
func glue(e cc.EntryPoints, linkName func(string) string) string {
	var out strings.Builder
	call := func(role cc.Role, args ...string) string {
		f, ok := e[role]
		if !ok {
			return "0"
		}
		var types []string
		for i, p := range f.Params {
			types = append(types, string(p.Type))
			if i >= len(args) { // The extra parameters are most likely a file and a line.
				args = append(args, text.Either(p.IsNumber(), "0", `"trace"`))
			}
		}
		fmt.Fprintf(&out, "%s %s(%s);\n", f.Result, linkName(f.Name), cmp.Or(strings.Join(types, ", "), "void"))
		return fmt.Sprintf("%s(%s)", linkName(f.Name), strings.Join(args, ", "))
	}
	has := func(role cc.Role) int { return min(len(e[role].Name), 1) }
	start := e[cc.InitRole]
	body := fmt.Sprintf(`typedef __SIZE_TYPE__ size_t;
const int hs_has_realloc = %d, hs_has_calloc = %d;
int hs_call_init(void *segment, size_t size) { return %s%s; }
void *hs_call_malloc(size_t n) { return %s; }
void *hs_call_calloc(size_t count, size_t n) { return %s; }
void *hs_call_realloc(void *p, size_t n) { return %s; }
void hs_call_free(void *p) { %s; }
`, has(cc.ReallocRole), has(cc.CallocRole), call(cc.InitRole, startArguments(start)...), successTest(start),
		call(cc.MallocRole, "n"), call(cc.CallocRole, "count", "n"), call(cc.ReallocRole, "p", "n"), call(cc.FreeRole, "p"))
	return out.String() + body
}

var namesASize = lazy.Regexp(`(?i)size|len|byte|cap|region|amount|mem|^(n|s|sz)$`)

// startArguments returns the arguments for an init function: its segment, or the size that it asks for.
// Any other number, such as a policy, is 0.
func startArguments(f cc.Function) (args []string) {
	if f.TakesSegment() {
		return []string{"segment", "size"}
	}
	for _, p := range f.Params {
		if p.IsNumber() && namesASize().MatchString(p.Name) && !slices.Contains(args, "size") {
			args = append(args, "size")
		} else {
			args = append(args, "0")
		}
	}
	return args
}

func takesSize(f cc.Function) bool { return slices.Contains(startArguments(f), "size") }

// successTest returns the C that goes after the call of an init function to test its result. It has failed
// if it returns false, NULL or a negative number.
func successTest(f cc.Function) string {
	switch f.Result {
	case "", cc.VoidType:
		return ", 1"
	case cc.BoolType, cc.PointerType:
		return " != 0"
	}
	return " >= 0"
}
