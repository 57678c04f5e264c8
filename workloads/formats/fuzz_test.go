package formats

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

func FuzzNative(f *testing.F)   { fuzzReader(f, "native", newNative) }
func FuzzRep(f *testing.F)      { fuzzReader(f, "rep", newRep) }
func FuzzOSTEP(f *testing.F)    { fuzzReader(f, "ostep", newOSTEP) }
func FuzzValgrind(f *testing.F) { fuzzReader(f, "valgrind", newValgrind) }
func FuzzMtrace(f *testing.F)   { fuzzReader(f, "mtrace", newMtrace) }
func FuzzLtrace(f *testing.F)   { fuzzReader(f, "ltrace", newLtrace) }

func FuzzPrinted(f *testing.F)  { fuzzReader(f, "printed", newPrinted) }
func FuzzRecorded(f *testing.F) { fuzzReader(f, "recorded", newRecorded) }

// FuzzDetect covers detection and decoding.
func FuzzDetect(f *testing.F) {
	for _, cases := range readings {
		f.Add([]byte(cases[0].file))
		f.Add([]byte(gzipped(cases[0].file)))
	}
	f.Fuzz(func(t *testing.T, file []byte) { checkReading(t, file, detect) })
}

func fuzzReader(f *testing.F, name string, reader format) {
	for _, c := range readings[name] {
		f.Add([]byte(text.Clip(c.file, 500)))
	}
	logs, _ := filepath.Glob("testdata/*." + name)
	for _, path := range logs {
		log, _ := os.ReadFile(path)
		f.Add(log)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		checkReading(t, file, func([]numberedLine) (format, error) { return reader, nil })
	})
}

// checkReading: whatever is read is safe to show, and survives being written in
// the native format and read again.
func checkReading(t *testing.T, file []byte, choose func([]numberedLine) (format, error)) {
	safe := func(s string) {
		if text.Safe(s) != s {
			t.Fatalf("unsafe text %q", s)
		}
	}
	trace, err := Progress(nil).readAs("f", bytes.NewReader(file), choose)
	if err != nil {
		safe(err.Error())
		return
	}
	for n := 1; n <= trace.Len(); n++ {
		safe(trace.Statement(n) + trace.Call(n).Label + trace.Caption(n).Text)
	}
	safe(strings.Join(trace.Warnings, ""))
	heaps, err := workloads.Lineup([]workloads.Settings{trace.Heap}, trace.Versus)
	if err != nil {
		t.Fatal(err)
	}
	if bound, err := trace.Bind([]alloc.Config{alloc.Recorded.Config()}); err == nil {
		safe(strings.Join(bound[0].Record.Warnings, "") + bound[0].Record.Name() + trace.Ending)
	}
	var written strings.Builder
	Write(&written, trace, heaps, func(int) bool { return true })
	again := mustRead(t, written.String())
	heapsAgain, _ := workloads.Lineup([]workloads.Settings{again.Heap}, again.Versus)
	// A recording's stray reads and writes have no bytes, and are written as the nearest that C has.
	if meaning(again) != meaning(trace) && trace.Ending == "" && trace.Sources == nil && !strings.Contains(
		strings.ToLower(string(file)), "recording") || !slices.Equal(heaps, heapsAgain) ||
		len(again.Captions) != len(trace.Captions) {
		t.Fatalf("wrote\n%s\nwhich means %s\n  instead of %s", &written, meaning(again), meaning(trace))
	}
}
