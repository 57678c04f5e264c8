package formats

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"heapscope/alloc"
	"heapscope/workloads"
)

func TestTheWordsOfLessonsCanStillBeNames(t *testing.T) {
	for script, calls := range map[string]int{
		"title = malloc(8)\ntitle [0] = 1\ntitle += 1\ntitle ++\ntitle --\nfree(\ntitle\n- 1)": 3,
		"pause = malloc(8)\nfree(\npause\n)\nask = takeaway = NULL":                            2,
		"title t = malloc(8)\ntakeaway *u = malloc(8)\nask where = malloc(1)":                  3,
		"typedef char *title, *ask;\ntitle a, b;\nask where;\nwhere = malloc(1)":               1,
		"p = malloc(1)\n#define pause free(p)\npause":                                          2,
		"int ask = 1;\nask --\npause /* it */ = NULL\ntitle t /* it */ = malloc(1)":            1,
		"takeaway = malloc(8)\ntakeaway ->next = malloc(8)\ntakeaway /* it */ = NULL":          2,
	} {
		trace, err := Read("f", strings.NewReader(script))
		if err != nil || trace.Len() != calls || trace.Title != "" || trace.Cues != nil {
			t.Errorf("%q: %v, %+v", script, err, trace)
		}
	}
}

func TestMistakesInALessonNameTheirLine(t *testing.T) {
	for script, want := range map[string]string{
		"title A\ntitle B\nmalloc(1)":                    "f:2: there can be one title line",
		"malloc(1)\nask\nmalloc(1)":                      "f:2: ask takes one kind of question",
		"ask merge\nsay Now.\nmalloc(1)":                 "f:1: ask merge is about a free, but the next call is a malloc",
		"p = malloc(1)\nask size\nfree(p)":               "f:2: ask size is about a malloc",
		"takeaway A\nmalloc(1)\ntakeaway B":              "f:3: a lesson has one takeaway, and there is one on line 1",
		"show code, maps\nmalloc(1)":                     `f:1: unknown pane "maps"`,
		"pause for thought\nmalloc(1)":                   "f:1: pause takes no words",
		"for (i = 0; i < 2; i++) {\npause\nmalloc(1)\n}": "f:2: pause can't be inside a loop",
		"malloc(1)\nask where":                           "f:2: warning: no call follows this ask",
	} {
		trace, err := Read("f", strings.NewReader(script))
		if err == nil {
			err = fmt.Errorf("%s", trace.Warnings)
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", script, err)
		}
	}
}

func TestATakeawayMayLookLikeALog(t *testing.T) {
	trace, err := Read("f", strings.NewReader("Title One\np = malloc(8)\ntakeaway malloc(8) = 0x10\ntakeaway Yes. \x1b[2J // not this"))
	if err != nil || trace.Title != "One" || trace.Cues[0].Text != "malloc(8) = 0x10 Yes. \ufffd[2J" {
		t.Errorf("%v, %+v", err, trace)
	}
}

func TestAnExportedLessonIsTheSameLesson(t *testing.T) {
	outline := func(trace *workloads.Trace) []any {
		for i := range trace.Cues {
			trace.Cues[i].Line = 0
		}
		return []any{trace.Title, trace.Cues, trace.Captions, trace.CaptionPlaces, trace.Panes, trace.Len()}
	}
	for _, builtin := range workloads.Builtins() {
		if _, scripted := builtin.Script(); !scripted {
			continue
		}
		trace, _ := Open(builtin.Name, workloads.DefaultParams())
		heap, _ := workloads.Resolve(trace.Heap)
		var saved strings.Builder
		Write(&saved, trace, []alloc.Config{heap}, func(int) bool { return false })
		again, err := Read("f", strings.NewReader(saved.String()))
		if err != nil || !reflect.DeepEqual(outline(trace), outline(again)) {
			t.Errorf("%s: %v\n%s", builtin.Name, err, &saved)
		}
	}
}

func TestANewWorkloadDoesNotHideAUsersFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, calls := range map[string]int{"size-classes": 1, "split": 8} {
		os.WriteFile(name, []byte("malloc(1)"), 0o600)
		if trace, err := Open(name, workloads.DefaultParams()); err != nil || trace.Len() != calls {
			t.Errorf("%s: %v, %+v", name, err, trace)
		}
	}
}
