package cc

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"heapscope/internal/text"
)

// A Role is what an entry point is for.
type Role string

// The roles.
const (
	initRole    Role = "init"
	mallocRole  Role = "malloc"
	freeRole    Role = "free"
	reallocRole Role = "realloc"
	callocRole  Role = "calloc"
)

var roles = []Role{initRole, mallocRole, freeRole, reallocRole, callocRole}

// Entries name the functions for some roles. The name "none" leaves a role empty.
type Entries map[Role]string

const noEntry = "none"

var identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// Set adds pairs such as "malloc=balloc,free=bfree".
func (e Entries) Set(list string) error {
	for pair := range strings.SplitSeq(list, ",") {
		key, name, _ := strings.Cut(pair, "=")
		role, name := Role(strings.TrimSpace(key)), strings.TrimSpace(name)
		if !slices.Contains(roles, role) || !identifier.MatchString(name) {
			return fmt.Errorf("%s is not KEY=FUNCTION, with a key from %s", text.Quote(pair), text.List(roles, "or"))
		}
		e[role] = name
	}
	return nil
}

// String is the list that Set reads.
func (e Entries) String() string {
	var pairs []string
	for _, role := range roles {
		if name, ok := e[role]; ok {
			pairs = append(pairs, string(role)+"="+name)
		}
	}
	return strings.Join(pairs, ",")
}

// A cType is as much of a type as a caller needs, in C's words.
type cType string

const (
	voidType    cType = "void"
	boolType    cType = "_Bool"
	pointerType cType = "void *"
	otherType   cType = "?"
)

func (t cType) isNumber() bool { return t != voidType && t != pointerType && t != otherType }

type param struct {
	name string
	cType
}

type function struct {
	name, file string
	result     cType
	params     []param
}

// fits reports whether the function can be called in a role. Parameters after the
// needed ones, such as a file and a line, are given something harmless.
func (f function) fits(role Role) bool {
	shape := ""
	for _, p := range f.params {
		switch {
		case p.cType == otherType:
			return false
		case p.isNumber():
			shape += "n"
		default:
			shape += "p"
		}
	}
	needed := map[Role]string{mallocRole: "n", freeRole: "p", reallocRole: "pn", callocRole: "nn"}[role]
	returnsBlock := role != initRole && role != freeRole
	return strings.HasPrefix(shape, needed) && f.result != otherType && (f.result == pointerType || !returnsBlock)
}

// entryPoints are the functions that have been chosen.
type entryPoints map[Role]function

func (e entryPoints) names() (names []string) {
	for _, role := range roles {
		if f, ok := e[role]; ok {
			names = append(names, f.name)
		}
	}
	return names
}

// usualMallocs are the names that the courses give, the most telling first.
var usualMallocs = []string{"mm_malloc", "mymalloc", "pvPortMalloc", "malloc"}

var (
	soundsLike = map[Role]*regexp.Regexp{
		initRole: regexp.MustCompile(`(?i)init|setup`), mallocRole: regexp.MustCompile(`(?i)alloc`),
		freeRole:    regexp.MustCompile(`(?i)free|dealloc|release`),
		reallocRole: regexp.MustCompile(`(?i)realloc`), callocRole: regexp.MustCompile(`(?i)calloc`),
	}
	allocWord = regexp.MustCompile(`m?alloc(ate)?`)
)

// A guesser picks entry points by their names, their types, and who calls whom.
type guesser struct {
	functions []function
	uses      map[string][]string
	given     Entries
}

func (g guesser) choose() (entryPoints, error) {
	chosen := entryPoints{}
	for _, role := range []Role{mallocRole, freeRole, reallocRole, callocRole, initRole} {
		candidates, err := g.candidates(role, chosen)
		switch needed := role == mallocRole || role == freeRole; {
		case err != nil:
			return nil, err
		case len(candidates) == 1:
			chosen[role] = candidates[0]
		case len(candidates) > 1 || needed:
			return nil, g.undecided(role, candidates)
		}
	}
	return chosen, nil
}

func (g guesser) where(keep func(function) bool) []function {
	return slices.DeleteFunc(slices.Clone(g.functions), func(f function) bool { return !keep(f) })
}

func (g guesser) candidates(role Role, chosen entryPoints) ([]function, error) {
	if name, ok := g.given[role]; ok {
		return g.named(role, name)
	}
	fitting := func(match func(name string) bool) []function {
		return g.where(func(f function) bool { return f.fits(role) && match(f.name) })
	}
	for _, name := range usualMallocs {
		if found := fitting(func(n string) bool { return n == name }); role == mallocRole && len(found) > 0 {
			return found, nil
		}
	}
	malloc := chosen[mallocRole].name
	sibling := allocWord.ReplaceAllString(strings.ToLower(malloc), string(role))
	if found := fitting(func(n string) bool { return n != malloc && strings.EqualFold(n, sibling) }); len(found) > 0 {
		return found, nil
	}
	// What the entry points call is a helper, and so is what another candidate calls.
	// Among several allocators, only a sibling is surely this one's realloc.
	found := fitting(func(n string) bool { return g.soundsLike(role, n) && !g.reaches(chosen.names(), n) })
	if (role == reallocRole || role == callocRole) && len(g.where(g.couldBeMalloc)) > 1 {
		return nil, nil
	}
	return slices.DeleteFunc(slices.Clone(found), func(f function) bool {
		return slices.ContainsFunc(found, func(o function) bool {
			return o.name != f.name && g.reaches([]string{o.name}, f.name) && !g.reaches([]string{f.name}, o.name)
		}) || role == initRole && !f.couldStart()
	}), nil
}

func (g guesser) soundsLike(role Role, name string) bool {
	other := soundsLike[reallocRole].MatchString(name) || soundsLike[callocRole].MatchString(name) ||
		soundsLike[initRole].MatchString(name)
	return soundsLike[role].MatchString(name) && !(role == mallocRole && other)
}

func (g guesser) couldBeMalloc(f function) bool {
	return f.fits(mallocRole) && strings.Contains(strings.ToLower(f.name), "malloc")
}

// couldStart reports whether an init function takes only numbers, or else a segment.
func (f function) couldStart() bool {
	return f.takesSegment() || !slices.ContainsFunc(f.params, func(p param) bool { return !p.isNumber() })
}

func (f function) takesSegment() bool {
	return len(f.params) >= 2 && f.params[0].cType == pointerType && f.params[1].isNumber()
}

func (g guesser) named(role Role, name string) ([]function, error) {
	found := g.where(func(f function) bool { return f.name == name })
	switch {
	case name == noEntry:
		return nil, nil
	case len(found) == 0:
		return nil, fmt.Errorf("--entry %s=%s: there is no such function, or it is static. %s", role, name, g.found())
	case !found[0].fits(role):
		return nil, fmt.Errorf("--entry %s=%s: its parameters or its result are not those of %s", role, name, role)
	}
	return found, nil
}

// reaches reports whether any of some functions calls another, however indirectly.
func (g guesser) reaches(from []string, to string) bool {
	seen := map[string]bool{}
	for from = slices.Clone(from); len(from) > 0; from = from[1:] {
		for _, name := range g.uses[from[0]] {
			if !seen[name] {
				seen[name] = true
				from = append(from, name)
			}
		}
	}
	return seen[to]
}

func (g guesser) found() string {
	const most = 30
	var names []string
	for _, f := range g.functions[:min(len(g.functions), most)] {
		names = append(names, f.name)
	}
	if len(names) == 0 {
		return "It defines no function that can be called from outside."
	}
	if len(g.functions) > most {
		names = append(names, "more")
	}
	return "It defines " + text.List(names, "and") + "."
}

// undecided says what was found, and what to type.
func (g guesser) undecided(role Role, candidates []function) error {
	if len(candidates) == 0 {
		return fmt.Errorf("can't tell which function is %s. %s\nName the entry points, as in:\n"+
			"  --entry malloc=NAME,free=NAME,init=NAME", role, g.found())
	}
	if first, second := candidates[0], candidates[1]; first.name == second.name {
		return fmt.Errorf("%s and %s both define %s: name just one of them", first.file, second.file, first.name)
	}
	message := fmt.Sprintf("can't tell which function is %s. Choose one:", role)
	for _, f := range candidates {
		tried := g
		tried.given = Entries{role: f.name}
		maps.Copy(tried.given, g.given)
		if free, _ := tried.candidates(freeRole, entryPoints{mallocRole: f}); role == mallocRole && len(free) == 1 {
			tried.given[freeRole] = free[0].name
		}
		message += "\n  --entry " + tried.given.String()
	}
	return errors.New(message)
}
