//go:build unix

package atomicfile

import (
	"errors"
	"io"
	"os"
	"testing"
)

func writing(content string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		io.WriteString(w, content)
		return err
	}
}

func TestAFailedWriteLeavesNoTrace(t *testing.T) {
	t.Chdir(t.TempDir())
	os.WriteFile("f", []byte("old"), 0o644)
	err := Write("f", writing("half", errors.New("disk full")))
	content, _ := os.ReadFile("f")
	if files, _ := os.ReadDir("."); err == nil || err.Error() != "f: cannot write: disk full" ||
		string(content) != "old" || len(files) != 1 {
		t.Errorf("%v, %q, %v", err, content, files)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	os.WriteFile("f", nil, 0o600)
	os.Symlink("f", "link")
	err := Write("link", writing("new", nil))
	content, _ := os.ReadFile("f")
	if info, _ := os.Stat("f"); err != nil || string(content) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %q, %v", err, content, info.Mode())
	}
	os.Chmod("f", 0o400)
	if Write("f", writing("", nil)) == nil || Write(".", writing("", nil)) == nil {
		t.Error("a read-only file or a folder was replaced")
	}
}
