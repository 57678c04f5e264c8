package sample

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Need skips a test unless there are some programs. With HEAPSCOPE_NO_SKIP set, it fails.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil || runtime.GOOS == "windows" {
			Skip(t, "this test needs "+program+", on Linux or macOS")
		}
	}
}

// Skip skips a test, or with HEAPSCOPE_NO_SKIP set fails it.
func Skip(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("HEAPSCOPE_NO_SKIP") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// Allocator returns the path of one of the correct allocators that the tests use.
func Allocator(name string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "cc", "allocator", "testdata", name)
}

// Plant writes one of them to a file, with some pairs of old and new text replaced.
func Plant(t testing.TB, name, path string, pairs ...string) {
	t.Helper()
	source, err := os.ReadFile(Allocator(name))
	if err != nil {
		t.Fatal(err)
	}
	code := strings.Replace(string(source), `"chain.h"`, `"`+Allocator("chain.h")+`"`, 1)
	for i := 0; i < len(pairs); i += 2 {
		if strings.Count(code, pairs[i]) != 1 {
			t.Fatalf("%q is not in %s just once", pairs[i], name)
		}
		code = strings.Replace(code, pairs[i], pairs[i+1], 1)
	}
	if err := os.WriteFile(path, []byte(code), 0o644); err != nil {
		t.Fatal(err)
	}
}
