package course

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"heapscope/workloads"
)

func TestEveryScriptedLessonIsInTheCourseAndComplete(t *testing.T) {
	c := BuiltIn()
	for _, builtin := range workloads.Builtins() {
		index := c.Find(builtin.Name)
		if _, scripted := builtin.Script(); !scripted || builtin.Name == "sandbox" {
			if (index >= 0) != (builtin.Group == workloads.Memgrind) {
				t.Errorf("%s has the index %d", builtin.Name, index)
			}
			continue
		}
		trace := c.Lessons[index].Trace()
		for _, kind := range []workloads.CueKind{workloads.Ask, workloads.Takeaway} {
			if trace.Title == "" || !slices.ContainsFunc(trace.Cues, func(cue workloads.Cue) bool { return cue.Kind == kind }) {
				t.Errorf("%s has no title, or no %s", builtin.Name, kind)
			}
		}
	}
}

// A term must be explained in the first caption that has it. These are the words that explain each.
func TestEachTermIsDefinedWhenItIsFirstUsed(t *testing.T) {
	var captions []string
	for _, lesson := range BuiltIn().Lessons[:BuiltIn().Required()] {
		for _, caption := range lesson.Trace().Captions {
			captions = append(captions, caption.Text)
		}
	}
	for term, definition := range map[string]string{
		"heap": "the memory that", "hole": "called a hole", "header": "records its size", "free list": "a row for each hole",
		"null": "which means", "payload": "what the program gets", "slack": "called slack", "padding": "are padding",
		"metadata": "keeps for itself", "first fit": "takes the first", "best fit": "takes the smallest",
		"footer": "as a footer", "size class": "one size class", "buddies": "called buddies", "dangles": "has been freed",
		"overflow": "is an overflow", "implicit": "called implicit",
	} {
		first := slices.IndexFunc(captions, func(c string) bool { return strings.Contains(strings.ToLower(c), term) })
		if first < 0 || !strings.Contains(captions[first], definition) {
			t.Errorf("%q is first used in caption %d, with no definition", term, first)
		}
	}
}

func TestAFolderIsACourseInTheOrderOfItsNames(t *testing.T) {
	dir := t.TempDir()
	os.Mkdir(filepath.Join(dir, "week 3"), 0o700)
	for name, content := range map[string]string{
		"10-ten.trace": "title Ten\nmalloc(1)", "2-Two.TRACE": "malloc(1)", "notes.txt": "?", "._2-Two.trace": "\x00",
		"week 3/a.trace": "title Last\nmalloc(1)",
	} {
		os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600)
	}
	c, err := FromPaths([]string{dir})
	var got []string
	for _, lesson := range c.Lessons {
		got = append(got, lesson.Chapter+":"+lesson.Title())
	}
	if fmt.Sprint(got, err) != "[:2-Two.TRACE :Ten week 3:Last] <nil>" {
		t.Error(got, err)
	}
	os.WriteFile(filepath.Join(dir, "5.trace"), []byte("malloc(1)\nask why\nmalloc(1)"), 0o600)
	if _, err := FromPaths([]string{dir}); err == nil || !strings.Contains(err.Error(), "5.trace:2: ask takes") {
		t.Error(err)
	}
	if _, err := FromPaths([]string{t.TempDir()}); err == nil || !strings.Contains(err.Error(), "has no lessons") {
		t.Error(err)
	}
}

func TestProgressIsSharedBetweenTwoPrograms(t *testing.T) {
	path, lessons := filepath.Join(t.TempDir(), "new", "progress.json"), BuiltIn().Lessons
	first, second := ReadProgress(path), ReadProgress(path)
	first.Finish(lessons[0])
	second.Answer(lessons[1], 5, false)
	first.Answer(lessons[1], 2, false)
	second.Answer(lessons[1], 5, true)
	const want = `{"version":1,"lessons":{"checkerboard":{"done":true},"split":{"done":false,"missed":[2]}}}` + "\n"
	if saved, _ := os.ReadFile(path); string(saved) != want {
		t.Errorf("got %s", saved)
	}
	s := Session{Course: BuiltIn(), Progress: ReadProgress(path)}
	if s.FirstNotDone() != 1 || fmt.Sprint(s.Misses()) != "[{1 2}]" {
		t.Error(s.FirstNotDone(), s.Misses())
	}
	s.Progress.Reset(lessons[1:2])
	if again := ReadProgress(path); !again.Of(lessons[0]).Done || again.Of(lessons[1]).Missed != nil {
		t.Error("the reset is wrong")
	}
}

func TestAFileOfProgressThatCannotBeReadIsLeftAlone(t *testing.T) {
	lesson := BuiltIn().Lessons[0]
	for content, want := range map[string]string{
		`{"version":2,"lessons":[]}`: "newer heapscope", `{"version":1,"les`: "damaged", "": "damaged", "null": "damaged",
	} {
		path := filepath.Join(t.TempDir(), "progress.json")
		os.WriteFile(path, []byte(content), 0o600)
		p := ReadProgress(path)
		p.Finish(lesson)
		if saved, _ := os.ReadFile(path); string(saved) != content || !p.Of(lesson).Done || !strings.Contains(p.Warning(), want) {
			t.Errorf("%s became %s, with the warning %q", content, saved, p.Warning())
		}
	}
}
