package recorder

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"heapscope/internal/cc"
)

// renamer sends the calls of the entry points to the glue. Their definitions get new names too. Otherwise
// the C library would use an entry point called malloc as its own.
func (r ownAllocator) renamer(wrapped map[string]string) cc.Renamer {
	return func(name string, isDefinition bool) string {
		for role, f := range r.entries {
			if f.Name == name && isDefinition {
				return "hs_own_" + string(role)
			} else if f.Name == name {
				return "hs_entry_" + string(role)
			}
		}
		return cmp.Or(wrapped[name], name)
	}
}

// glue returns the C that goes between the program and the recorder.
func (r ownAllocator) glue() string {
	// A test that allocates until it gets NULL must get one.
	const mostWhenMissing = "256 << 20"
	var out strings.Builder
	hasAllocator, most := 0, "(size_t)-1"
	if r.missing {
		most = mostWhenMissing
	} else if r.entries != nil {
		hasAllocator = 1
	}
	fmt.Fprintf(&out, `typedef __SIZE_TYPE__ size_t;
#define CALLER __builtin_return_address(0)
const int hs_has_allocator = %d;
const size_t hs_most_in_use = %s;
void *hs_malloc_at(size_t, const void *), *hs_calloc_at(size_t, size_t, const void *);
void *hs_realloc_at(void *, size_t, const void *), hs_free_at(void *, const void *);
int hs_enter_allocator(const void *);
void hs_leave_allocator(const void *), hs_note_free(void *, const void *);
void hs_note_block(int, void *, size_t, size_t, void *, const void *);
`, hasAllocator, most)
	for _, role := range cc.Roles {
		if f, ok := r.entries[role]; ok && r.missing {
			out.WriteString(standIns[role])
		} else if ok {
			out.WriteString(recordingWrapper(f, role))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.starts)) {
		fmt.Fprintf(&out, "int %s() { return %d; }\n", name, r.starts[name])
	}
	return out.String()
}

// standIns has the C for entry points that are missing. They ignore any extra arguments, such as a file
// and a line. They take sizes as ints, because a caller that passes an int leaves garbage in the upper
// half of the register. No allocator written for a course serves 4 GiB.
var standIns = map[cc.Role]string{
	cc.MallocRole:  "void *hs_entry_malloc(int n) { return hs_malloc_at(n, CALLER); }\n",
	cc.CallocRole:  "void *hs_entry_calloc(int count, int n) { return hs_calloc_at(count, n, CALLER); }\n",
	cc.ReallocRole: "void *hs_entry_realloc(void *p, int n) { return hs_realloc_at(p, n, CALLER); }\n",
	cc.FreeRole:    "int hs_entry_free(void *p) { return hs_free_at(p, CALLER), 0; }\n",
}

// recordingWrapper returns a C function that has an entry point's type, calls it, and records the call.
func recordingWrapper(f cc.Function, role cc.Role) string {
	var params, args []string
	for i, p := range f.Params {
		params = append(params, fmt.Sprint(p.Type, " a", i))
		args = append(args, fmt.Sprint("a", i))
	}
	signature, call := strings.Join(params, ", "), fmt.Sprintf("hs_own_%s(%s)", role, strings.Join(args, ", "))
	before, keep, result := "", fmt.Sprint(f.Result, " result = "), "result"
	after := map[cc.Role]string{
		cc.MallocRole:  fmt.Sprintf("hs_note_block(%d, 0, 0, a0, result, CALLER);", mallocEntry),
		cc.CallocRole:  fmt.Sprintf("hs_note_block(%d, 0, a0, a1, result, CALLER);", callocEntry),
		cc.ReallocRole: fmt.Sprintf("hs_note_block(%d, a0, 0, a1, result, CALLER);", reallocEntry),
	}[role]
	if role == cc.FreeRole {
		before = "hs_note_free(a0, CALLER);"
	}
	if f.Result == cc.VoidType {
		keep, result = "", ""
	}
	return fmt.Sprintf(`%[1]s hs_own_%[2]s(%[3]s);
%[1]s hs_entry_%[2]s(%[3]s) {
  if (!hs_enter_allocator(CALLER)) return %[4]s;
  %[5]s %[6]s%[4]s; %[7]s
  hs_leave_allocator(CALLER);
  return %[8]s;
}
`, f.Result, role, signature, call, before, keep, after, result)
}
