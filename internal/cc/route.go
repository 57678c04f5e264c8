package cc

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"heapscope/internal/text"
)

// A route is how a test program's calls of its own allocator reach the recorder. If the
// allocator is among the files, each call is noted on its way there. If it is missing, the
// recorder stands in for it. An ordinary program's route has no entries.
type route struct {
	entries entryPoints
	missing bool
	starts  map[string]int // the missing functions that set up a heap, and what each returns if all is well
}

var sizeName = regexp.MustCompile(`(?i)size|bytes|len|^n?sz$|^n$|req`)

func (g guesser) defines(name string) bool {
	return slices.ContainsFunc(g.functions, func(f function) bool { return f.name == name })
}

func (g guesser) resemblesMalloc(f function) bool {
	return f.fits(mallocRole) && g.soundsLike(mallocRole, f.name)
}

// isOwnMalloc: an xmalloc or an alloc_node must not be taken for an allocator. So it has to be
// called, take a size, and not get its blocks from the C library.
func (g guesser) isOwnMalloc(f function) bool {
	wraps := slices.ContainsFunc([]string{"malloc", "calloc", "realloc"}, func(name string) bool {
		return !g.defines(name) && g.reaches([]string{f.name}, name)
	})
	takesSize := g.couldBeMalloc(f) || sizeName.MatchString(f.params[0].name)
	return g.reaches([]string{"main"}, f.name) && takesSize && (!wraps || slices.Contains(usualMallocs, f.name))
}

// definedRoute finds an allocator among a program's functions. Most programs have none.
func definedRoute(g guesser) (route, error) {
	if len(g.given) > 0 && !slices.ContainsFunc(slices.Collect(maps.Values(g.given)), g.defines) {
		return route{}, nil
	}
	if len(g.given) == 0 {
		g.functions = g.where(func(f function) bool { return !g.resemblesMalloc(f) || g.isOwnMalloc(f) })
		if len(g.where(g.resemblesMalloc)) == 0 {
			return route{}, nil
		}
	}
	named := len(g.given) > 0
	g.given = maps.Collect(maps.All(g.given))
	g.given[initRole] = noEntry // the program calls that itself
	entries, err := g.choose()
	if err != nil && !named && len(g.where(g.couldBeMalloc)) == 0 {
		return route{}, nil
	}
	if err == nil && (entries[mallocRole].name == "" || entries[freeRole].name == "") {
		return route{}, nil // as asked, with malloc=none
	}
	return route{entries: entries}, err
}

// missingRoute finds an allocator among the functions that the linker could not. They are
// known only by name.
func missingRoute(g guesser, complaint, code string) route {
	var missing []string
	for _, names := range g.uses {
		for _, name := range names {
			if !g.defines(name) &&
				regexp.MustCompile("[`'\"‘ ]_?"+regexp.QuoteMeta(name)+"(['\"’\n]|$)").MatchString(complaint) {
				missing = append(missing, name)
			}
		}
	}
	slices.Sort(missing)
	missing = slices.Compact(missing)
	r := route{entries: entryPoints{}, missing: true, starts: map[string]int{}}
	for _, role := range []Role{reallocRole, callocRole, freeRole, mallocRole} {
		found := slices.DeleteFunc(slices.Clone(missing), func(name string) bool {
			return name != g.given[role] && (g.given[role] != "" || !g.soundsLike(role, name))
		})
		if len(found) == 1 {
			r.entries[role] = function{name: found[0]}
			missing = slices.DeleteFunc(missing, func(name string) bool { return name == found[0] })
		}
	}
	for _, name := range missing {
		if name == g.given[initRole] || soundsLike[initRole].MatchString(name) {
			r.starts[name] = 0
			if name == "myinit" ||
				regexp.MustCompile(`\b(bool|_Bool)\s+`+regexp.QuoteMeta(name)+`\b`).MatchString(code) {
				r.starts[name] = 1
			}
		}
	}
	if r.entries[mallocRole].name == "" {
		return route{}
	}
	return r
}

func (r route) note() string {
	names := text.List(r.entries.names(), "and")
	if r.missing {
		return "No file defines " + names +
			", so the recorder stands in, with a large heap. For your own heap, add its file."
	}
	return "Recording the calls of " + names + "."
}

// renamer sends the calls of the entry points to the glue. A definition gets a new name too, so
// that the C library never takes one called malloc for its own.
func (r route) renamer(wrapped map[string]string) renamer {
	return func(name string, isDefinition bool) string {
		for role, f := range r.entries {
			if f.name == name && isDefinition {
				return "hs_own_" + string(role)
			} else if f.name == name {
				return "hs_entry_" + string(role)
			}
		}
		return cmp.Or(wrapped[name], name)
	}
}

// glue is the C between the program and the recorder.
func (r route) glue() string {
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
	for _, role := range roles {
		if f, ok := r.entries[role]; ok && r.missing {
			out.WriteString(standIns[role])
		} else if ok {
			out.WriteString(f.noted(role))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.starts)) {
		fmt.Fprintf(&out, "int %s() { return %d; }\n", name, r.starts[name])
	}
	return out.String()
}

// standIns ignore any more arguments, such as a file and a line. A size may have been passed as
// an int, whose upper half is anything; no teaching allocator serves 4 GiB.
var standIns = map[Role]string{
	mallocRole:  "void *hs_entry_malloc(int n) { return hs_malloc_at(n, CALLER); }\n",
	callocRole:  "void *hs_entry_calloc(int count, int n) { return hs_calloc_at(count, n, CALLER); }\n",
	reallocRole: "void *hs_entry_realloc(void *p, int n) { return hs_realloc_at(p, n, CALLER); }\n",
	freeRole:    "int hs_entry_free(void *p) { return hs_free_at(p, CALLER), 0; }\n",
}

// noted is a function with the entry point's own type, which notes each call of it.
func (f function) noted(role Role) string {
	var params, args []string
	for i, p := range f.params {
		params = append(params, fmt.Sprint(p.cType, " a", i))
		args = append(args, fmt.Sprint("a", i))
	}
	signature, call := strings.Join(params, ", "), fmt.Sprintf("hs_own_%s(%s)", role, strings.Join(args, ", "))
	before, keep, result := "", fmt.Sprint(f.result, " result = "), "result"
	after := map[Role]string{
		mallocRole:  fmt.Sprintf("hs_note_block(%d, 0, 0, a0, result, CALLER);", mallocEntry),
		callocRole:  fmt.Sprintf("hs_note_block(%d, 0, a0, a1, result, CALLER);", callocEntry),
		reallocRole: fmt.Sprintf("hs_note_block(%d, a0, 0, a1, result, CALLER);", reallocEntry),
	}[role]
	if role == freeRole {
		before = "hs_note_free(a0, CALLER);"
	}
	if f.result == voidType {
		keep, result = "", ""
	}
	return fmt.Sprintf(`%[1]s hs_own_%[2]s(%[3]s);
%[1]s hs_entry_%[2]s(%[3]s) {
  if (!hs_enter_allocator(CALLER)) return %[4]s;
  %[5]s %[6]s%[4]s; %[7]s
  hs_leave_allocator(CALLER);
  return %[8]s;
}
`, f.result, role, signature, call, before, keep, after, result)
}
