package replay

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A glimpse is a frame with all that it says of the pointers.
func glimpse(l *Lane) string {
	var parts []string
	for _, p := range l.Pointers() {
		parts = append(parts, p.Name+":"+[...]string{"block", "interior", "astray", "dangling", "null", "off"}[p.Aim])
	}
	for b := range l.Heap.Blocks(0) {
		if b.Used() {
			parts = append(parts, "["+l.Name(b)+"]")
		}
	}
	return strings.Join(parts, " ")
}

func TestPointersAreFollowed(t *testing.T) {
	const node = "struct n { int key; struct n *next; };\n"
	for script, want := range map[string]struct{ end, losses, says string }{
		"p = malloc(100)\np = malloc(100)\nfree(p)": {
			"p:dangling [leaked p]", "2:1", "the last pointer to the 100 B from line 1",
		},
		"p = malloc(8)\nq = p\np = malloc(9)": {
			"p:block q:block [q] [p]", "", "as p does: two names for one block",
		},
		"p = malloc(8)\nq = p + 8\nr = q + 1\np = NULL\ns = &p": {
			"p:null q:interior r:astray s:off [q]", "", "8 B into the block from line 1"},
		"p = malloc(8)\nq = p\nfree(q)":            {"p:dangling q:dangling", "", "p and q now dangle"},
		"malloc(8)\n":                              {"[leaked #1]", "1:1", "nothing keeps the pointer"},
		"p = malloc(8)\np = 5":                     {"[leaked p]", "2:1", "p holds no pointer any more"},
		"p = malloc(8)\np = realloc(p, 9999)":      {"p:null [leaked p]", "2:1", "stays alive. Leaked"},
		"p = malloc(8)\np = realloc(p, 9999) ?: p": {"p:block [p]", "", "stays alive"},
		"p = malloc(9999)\np->next = NULL":         {"p:null", "", "would crash here"},
		"for (i = 0; i < 2; i++) {\nchar *t = malloc(1);\n}": {
			"[leaked t] [leaked t]", "2:1 3:1", "t goes out of scope. Leaked",
		},
		"int main() {\nchar *t = malloc(1);\n}": {"t:block [t]", "", "t gets address"},
		// A ring keeps itself alive only while something leads to it.
		node + "struct n *a = malloc(16);\na->next = malloc(16);\na->next->next = a;\na = NULL;": {
			"a:null (4)->next:block (24)->next:block [leaked a] [leaked a->next]", "3:2", "nothing leads to 2 blocks"},
		"char **v = malloc(8);\nv[0] = malloc(1);\nw = v;\nv = realloc(v, 99);": {
			"v:block w:dangling v[0]:block [v[0]] [v]", "", "w now dangles"},
		"char **v = malloc(8);\nv[0] = malloc(1);\nv = realloc(v, 16);\nv[0] = NULL;": {
			"v:block v[0]:null [leaked v[0]] [v]", "4:1", "v[0] is now NULL"},
		"char **v = malloc(16);\nv[1] = malloc(1);\nv = realloc(v, 8);": {"v:block [leaked v[1]] [v]", "3:1", "Leaked"},
		"char **v = malloc(16);\nv[1] = malloc(1);\nmemset(v, 0, 16);":  {"v:block [v] [leaked v[1]]", "3:1", "Leaked"},
	} {
		trace, heaps := open(t, script)
		p := newPlayer(t, trace, heaps[0])
		lane := p.Lanes[0]
		var losses, seen []string
		var places []Position
		for said := false; ; p.Forward() {
			f := lane.Frame()
			if f.Lost > 0 {
				losses = append(losses, fmt.Sprint(f.Call, ":", f.Lost))
			}
			seen, places = append(seen, f.Sentence+glimpse(lane)), append(places, f.Position)
			said = said || strings.Contains(f.Sentence, want.says)
			if f.Step == Closing {
				if glimpse(lane) != want.end || strings.Join(losses, " ") != want.losses || !said {
					t.Errorf("%q ends with %s after losses %v, and says\n%s", script, glimpse(lane), losses,
						strings.Join(seen, "\n"))
				}
				break
			}
		}
		for i, at := range slices.Backward(places) {
			p.Seek(at)
			if lane.Frame().Sentence+glimpse(lane) != seen[i] {
				t.Errorf("%q: going back to %v shows %s, not %s", script, at,
					lane.Frame().Sentence+glimpse(lane), seen[i])
			}
		}
	}
}

func TestAFieldsPointerIsInTheBytes(t *testing.T) {
	trace, heaps := open(t, "char **v = malloc(16);\nchar *s = strdup(\"hi\");\nv[1] = s + 1;")
	p := newPlayer(t, trace, heaps[0])
	field := func() uint64 { return binary.LittleEndian.Uint64(p.Lanes[0].Heap.Bytes(4+8, 8)) }
	p.Seek(After(3))
	if field() != 24+1 || string(p.Lanes[0].Heap.Bytes(24, 3)) != "hi\x00" {
		t.Errorf("the field holds %d", field())
	}
	p.Seek(After(2))
	if field() != 0 {
		t.Errorf("before its assignment the field holds %d", field())
	}
}

func TestALogSaysNothingOfPointers(t *testing.T) {
	trace, heaps := open(t, "a 0 8\na 0 8\n")
	p := newPlayer(t, trace, heaps[0])
	p.Seek(After(2))
	if glimpse(p.Lanes[0]) != "[p0] [p0]" {
		t.Error(glimpse(p.Lanes[0]))
	}
}

func TestAStoreAfterAFreeThatDamageStopped(t *testing.T) {
	trace, heaps := open(t, "char *p = malloc(8);\np[8] = '\\0';\nfree(p);\np[0] = 0;")
	if got := tell(trace, heaps[0]).faults; got != "2:overflow 3:corrupt-header 4:use-after-free" {
		t.Error(got)
	}
}
