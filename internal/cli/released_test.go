package cli

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"heapscope/internal/sample"
)

// The files in testdata/released were saved by commit 74cd49a, and those in its folder fbf22cf were
// saved or opened by that commit. The reports beside them were printed by the same commits, so they
// must never be made again. A later release may add keys and warnings, and may reword messages. It
// must give every other value unchanged.

// releasedReports maps the ending of a report's name to the command that printed it.
var releasedReports = map[string][]string{
	".json":          {"run", "--blocks", "--format", "json"},
	".jsonl":         {"run", "--blocks", "--format", "jsonl"},
	".recorded.json": {"run", "--design", "recorded", "--blocks", "--format", "json"},
	".compare.json":  {"compare", "--format", "json"},
}

func TestReleasedFilesGiveTheirReleasedResults(t *testing.T) {
	t.Parallel()
	for pattern, wantReports := range map[string]int{"*.trace": 20, "fbf22cf/*.trace": 14, "fbf22cf/*.rec": 6} {
		files, _ := filepath.Glob("testdata/released/" + pattern)
		reports := 0
		for _, file := range files {
			reports += compareWithReleasedReports(t, file)
		}
		if reports != wantReports {
			t.Errorf("%s has %d reports, want %d", pattern, reports, wantReports)
		}
	}
}

// compareWithReleasedReports returns how many reports the file has.
func compareWithReleasedReports(t *testing.T, file string) (reports int) {
	for ending, args := range releasedReports {
		released, err := os.ReadFile(strings.TrimSuffix(file, filepath.Ext(file)) + ending)
		if err != nil {
			continue
		}
		reports++
		cmd := exec.Command(program(t), slices.Concat(args, []string{filepath.Base(file)})...)
		cmd.Dir = filepath.Dir(file)
		report, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		got := leaves(t, report)
		for path, want := range leaves(t, released) {
			if !keepsItsPromise(path, got[path], want) {
				t.Errorf("%s, %s: %s is %s, and was %s", file, ending, path, got[path], want)
			}
		}
	}
	return reports
}

func keepsItsPromise(path, got, released string) bool {
	switch {
	case path == "0.warnings.length":
		now, _ := strconv.Atoi(got)
		then, _ := strconv.Atoi(released)
		return now >= then
	case strings.HasSuffix(path, ".message"), strings.HasPrefix(path, "0.warnings."):
		return strings.HasPrefix(got, `"`)
	}
	return got == released
}

// Each line of a .keys file is a key that fbf22cf printed, with the type of its value.
func TestCheckKeepsItsReleasedKeys(t *testing.T) {
	t.Parallel()
	sample.Need(t, "cc")
	trace := filepath.Join(t.TempDir(), "mistake.trace")
	os.WriteFile(trace, []byte("a = malloc(100); b = malloc(8); free(a); free(a)"), 0o600)
	for name, args := range map[string][]string{
		"check-bug":   {"../../docs/example/mm.c"},
		"check-clean": {sample.Allocator("explicit.c"), "--trace", trace},
	} {
		report, _ := exec.Command(program(t), append([]string{"check", "--format", "json"}, args...)...).Output()
		got := keysAndTypes(t, report)
		released, err := os.ReadFile("testdata/released/fbf22cf/" + name + ".keys")
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(released)) {
			if key := strings.TrimSpace(line); !got[key] {
				t.Errorf("%s no longer has %q", name, key)
			}
		}
	}
}

var listIndex = regexp.MustCompile(`\.\d+`)

// keysAndTypes describes a report in lines like "traces.*.ops number".
func keysAndTypes(t *testing.T, report []byte) map[string]bool {
	keys := map[string]bool{}
	for path, value := range leaves(t, report) {
		key := listIndex.ReplaceAllString(strings.TrimPrefix(path, "0."), ".*")
		kind := cmp.Or(map[byte]string{'"': "string", 'n': "null", 't': "bool", 'f': "bool"}[value[0]], "number")
		if list, isList := strings.CutSuffix(key, ".length"); isList {
			key, kind = list, "list"
		}
		keys[key+" "+kind] = true
	}
	return keys
}

// leaves flattens a series of JSON values into paths like 0.faults.2.kind.
func leaves(t *testing.T, report []byte) map[string]string {
	flat := map[string]string{}
	var walk func(path string, value json.RawMessage)
	walk = func(path string, value json.RawMessage) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		switch {
		case value[0] == '{' && json.Unmarshal(value, &object) == nil:
			for key, member := range object {
				walk(path+"."+key, member)
			}
		case value[0] == '[' && json.Unmarshal(value, &list) == nil:
			flat[path+".length"] = fmt.Sprint(len(list))
			for i, item := range list {
				walk(fmt.Sprint(path, ".", i), item)
			}
		default:
			flat[path] = string(value)
		}
	}
	count := 0
	for decoder := json.NewDecoder(bytes.NewReader(report)); decoder.More(); count++ {
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			t.Fatal(err)
		}
		walk(fmt.Sprint(count), value)
	}
	flat["length"] = fmt.Sprint(count)
	return flat
}

// Each line of workloads.sums has a released workload, and the start of a SHA-256 of its CSV report's
// columns op, call, size and addr. A lesson's words and line numbers may change, but not its calls.
func TestReleasedWorkloadsKeepTheirCalls(t *testing.T) {
	t.Parallel()
	sums, _ := os.ReadFile("testdata/released/fbf22cf/workloads.sums")
	fields := strings.Fields(string(sums))
	if len(fields) != 2*31 {
		t.Fatalf("the file has %d words", len(fields))
	}
	for pair := range slices.Chunk(fields, 2) {
		report, _ := exec.Command(program(t), "run", pair[0], "--format", "csv").Output()
		hash := sha256.New()
		for line := range strings.Lines(string(report)) {
			cells := strings.Split(line, ",")
			fmt.Fprintf(hash, "%s,%s\n", cells[0], strings.Join(cells[2:5], ","))
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)[:8]); got != pair[1] {
			t.Errorf("the calls of %s have changed", pair[0])
		}
	}
}
