package formats

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// A nativeReader reads our own format, a loop-free subset of C. This
// file has its lines and directives; statement.go and expression.go have the C.
type nativeReader struct {
	*builder
	scope       scope
	commentLine int // where an unclosed /* began
	sawHeap     bool
	typed       bool // at the prompt, where a heap line may come at any time
	recalling   int  // while old statements are read again for their names: the call
	tokens      []token
}

func newNative(b *builder) reader {
	b.trace.Heap = workloads.Settings{workloads.KeyDesign: string(alloc.Magic)}
	return &nativeReader{builder: b, scope: newScope()}
}

func (r *nativeReader) read(line string) error {
	if line = r.skipComments(line); line == "" {
		return nil
	}
	switch directive, rest := cutDirective(line); directive {
	case "say":
		r.say(r.prose(rest, true))
		return nil
	case "show":
		return r.show(r.prose(rest, false))
	case "heap":
		return r.setHeap(r.prose(rest, false))
	case "vs":
		return r.addRival(r.prose(rest, false))
	}
	tokens, err := r.tokenize(line)
	if err != nil {
		return err
	}
	p := parser{nativeReader: r, source: line, rest: tokens}
	return p.statements()
}

// cutDirective recognises say, show, heap and vs, unless they are being used as
// the name of a variable or a type.
func cutDirective(line string) (directive, rest string) {
	word, rest := cutWord(line)
	if len(word) > 4 || strings.HasPrefix(rest, "=") {
		return "", line
	}
	switch word = strings.ToLower(word); {
	case word == "say",
		word == "show" && showLine.MatchString(rest),
		(word == "heap" || word == "vs") && !strings.HasPrefix(rest, "*"):
		return word, rest
	}
	return "", line
}

// showLine is one word and no more. In C that could only follow a type's name, and
// a declaration like "show x" has never been read without a value.
var showLine = regexp.MustCompile(`^[\pL-]+[ \t]*;?[ \t]*($|#|//|/\*)`)

// show asks for a pane, for the calls that follow.
func (r *nativeReader) show(name string) error {
	name = strings.ToLower(strings.TrimRight(name, "; \t"))
	if !slices.Contains(workloads.Panes(), workloads.Pane(name)) {
		return fmt.Errorf("unknown pane %s: choose %s", text.Quote(name), text.List(workloads.Panes(), "or"))
	}
	r.trace.Panes = append(r.trace.Panes, workloads.Aside{After: r.trace.Len(), Text: name})
	return nil
}

// skipComments removes the block comments, or the end of one, that start a line.
func (r *nativeReader) skipComments(line string) string {
	for r.commentLine > 0 || strings.HasPrefix(line, "/*") {
		if r.commentLine == 0 {
			r.commentLine, line = r.line, line[2:]
		}
		_, after, closed := strings.Cut(line, "*/")
		if !closed {
			return ""
		}
		r.commentLine, line = 0, skipSpace(after)
	}
	return line
}

// prose removes the comments from a directive. In a caption a comment must stand
// apart from the words, so that "block #3" and web addresses survive.
func (r *nativeReader) prose(line string, caption bool) string {
	var kept strings.Builder
	for apart := true; line != ""; {
		hash := line[0] == '#' && (!caption || len(line) == 1 || line[1] == ' ' || line[1] == '\t')
		switch apart = apart || !caption; {
		case apart && (hash || strings.HasPrefix(line, "//")):
			line = ""
		case apart && strings.HasPrefix(line, "/*"):
			line = r.skipComments(line)
		default:
			kept.WriteByte(line[0])
			apart, line = line[0] == ' ' || line[0] == '\t', line[1:]
		}
	}
	return strings.TrimSpace(kept.String())
}

// say sets the caption for the calls that follow. Two in a row make one caption.
func (r *nativeReader) say(caption string) {
	const longest = 1000 // more than any screen shows
	t := r.trace
	if last := len(t.Captions) - 1; last >= 0 && t.Captions[last].After == t.Len() {
		if !r.typed {
			caption = strings.TrimSpace(t.Captions[last].Text + " " + caption)
		}
		t.Captions = t.Captions[:last]
	}
	t.Captions = append(t.Captions, workloads.Aside{After: t.Len(), Text: text.Safe(text.Clip(caption, longest))})
}

func (r *nativeReader) setHeap(line string) error {
	if !r.typed && (r.sawHeap || r.trace.Len() > 0 || len(r.trace.Versus) > 0) {
		return errors.New("there can be one heap line, and it comes before the first call")
	}
	settings, err := workloads.ParseSettings(strings.TrimSuffix(line, ";"))
	if err != nil {
		return err
	}
	if _, ok := settings[workloads.KeyDesign]; !ok {
		settings[workloads.KeyDesign] = r.trace.Heap[workloads.KeyDesign]
	}
	r.sawHeap, r.trace.Heap = true, settings
	_, err = workloads.Lineup([]workloads.Settings{settings}, r.trace.Versus)
	return err
}

func (r *nativeReader) addRival(line string) error {
	const most = 3
	if len(r.trace.Versus) == most {
		return fmt.Errorf("at most %d vs lines: four heaps fit side by side", most)
	}
	settings, err := workloads.ParseSettings(strings.TrimSuffix(line, ";"))
	if err != nil {
		return err
	}
	r.trace.Versus = append(r.trace.Versus, settings)
	_, err = workloads.Resolve(r.trace.Heap, settings)
	return err
}

func (r *nativeReader) finish() error {
	if r.commentLine > 0 {
		r.line = r.commentLine
		return errors.New("this /* comment is never closed")
	}
	return nil
}

// Extend returns a branch of a trace: its first n calls on the given heap, then
// a line of the native format. The trace itself is unchanged.
func Extend(t *workloads.Trace, n int, heap alloc.Config, line string) (*workloads.Trace, error) {
	branch := t.Branch(n)
	branch.Heap = workloads.SettingsOf(heap)
	r := &nativeReader{builder: &builder{trace: branch}, scope: newScope(), typed: true}
	r.recall()
	// Where it can, the line gets the number that it will have once saved.
	r.line = 2 + len(branch.Versus) + len(branch.Captions) + len(branch.Panes) + len(branch.Declarations) + n
	if n > 0 {
		r.line = max(r.line, branch.Call(n).Line+1)
	}
	if err := r.read(tidy([]byte(line))); err != nil {
		return nil, err
	}
	return branch, r.finish()
}

// recall brings the trace's variables into scope by going through it again.
func (r *nativeReader) recall() {
	for n, statement := range statements(r.trace, false) {
		if r.recalling = max(n, 1); statement != "" {
			_ = r.read(statement) // it was read once already
		} else if name := r.trace.Call(n).Name(); name != "" {
			r.scope.assignResult(name, n)
		}
	}
	r.recalling = 0
}
