package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The traces in testdata/released were saved by commit 74cd49a, and the reports
// beside them are that commit's. Never make them afresh. A later release may add
// keys and warnings and reword messages, and must give every other value unchanged.
func TestReleasedTracesGiveTheirReleasedResults(t *testing.T) {
	traces, _ := filepath.Glob("testdata/released/*.trace")
	if len(traces) == 0 {
		t.Fatal("no traces")
	}
	for _, trace := range traces {
		for _, format := range []string{"json", "jsonl"} {
			cmd := exec.Command(program(t), "run", filepath.Base(trace), "--blocks", "--format", format)
			cmd.Dir = filepath.Dir(trace)
			report, err := cmd.Output()
			if err != nil {
				t.Fatalf("%s: %v", trace, err)
			}
			released, _ := os.ReadFile(strings.TrimSuffix(trace, "trace") + format)
			got := leaves(t, report)
			for path, want := range leaves(t, released) {
				if got[path] != want && !strings.HasSuffix(path, ".message") && path != "0.warnings.length" {
					t.Errorf("%s, %s: %s is %s, and was %s", trace, format, path, got[path], want)
				}
			}
		}
	}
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
