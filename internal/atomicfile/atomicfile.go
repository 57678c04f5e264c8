// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"heapscope/internal/text"
)

// Write fills a temporary file beside path, then renames it into place. A file
// that was there keeps its permissions, and a link keeps pointing to it.
func Write(path string, fill func(io.Writer) error) error {
	err := write(path, fill)
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil { // without the temporary file's name
		err = cause
	}
	return fmt.Errorf("%s: cannot write: %w", text.Safe(path), err)
}

func write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	switch {
	case statErr != nil:
	case !old.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case old.Mode().Perm()&0o222 == 0:
		return fs.ErrPermission
	}
	temp, err := create(filepath.Join(filepath.Dir(path), fmt.Sprintf(".heapscope-%x", rand.Uint64())))
	if err != nil {
		return err
	}
	defer discard(temp)
	if statErr == nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := cmp.Or(fill(temp), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	unfinished.Lock()
	defer unfinished.Unlock()
	return os.Rename(temp.Name(), path)
}

// unfinished has the temporary files that exist now.
var unfinished = struct {
	sync.Mutex
	files map[*os.File]bool
}{files: map[*os.File]bool{}}

func create(name string) (*os.File, error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	temp, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		unfinished.files[temp] = true
	}
	return temp, err
}

func discard(temp *os.File) {
	unfinished.Lock()
	defer unfinished.Unlock()
	os.Remove(temp.Name())
	delete(unfinished.files, temp)
}

// Abandon removes the files that are still being written, for a program that is
// about to be killed. From then on no Write returns.
func Abandon() {
	unfinished.Lock()
	for temp := range unfinished.files {
		temp.Close() // Windows removes no open file
		os.Remove(temp.Name())
	}
}

// Same reports whether two paths lead to one existing file.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
