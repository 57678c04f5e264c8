package course

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"heapscope/internal/lazy"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/formats"
)

// FromPaths makes a course of some files and folders. It reads every lesson now, so that a mistake in
// one is found before the class and not during it.
func FromPaths(paths []string) (c Course, err error) {
	for _, path := range paths {
		before := len(c.Lessons)
		if IsFolder(path) {
			err = c.addFolder(path, "")
		} else {
			err = c.addLesson(path, "")
		}
		if err != nil {
			return c, err
		}
		if len(c.Lessons) == before {
			return c, fmt.Errorf("%s has no lessons: a lesson is a file whose name ends in .trace", text.Safe(path))
		}
	}
	return c, nil
}

// IsFolder reports whether a path names a folder.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// addFolder adds a folder's traces in the order of their names. Each folder directly inside the course's
// own is a chapter.
func (c *Course) addFolder(folder, chapter string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return cmp.Compare(sortKey(a.Name()), sortKey(b.Name())) })
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."), entry.Name() == "__MACOSX":
		case IsFolder(path) && chapter == "":
			err = c.addFolder(path, text.Safe(entry.Name()))
		case strings.EqualFold(filepath.Ext(path), ".trace"):
			err = c.addLesson(path, chapter)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var number = lazy.Regexp(`\d+`)

// sortKey pads each number in a name, so that 2 comes before 10.
func sortKey(name string) string {
	return number().ReplaceAllStringFunc(strings.ToLower(name), func(digits string) string {
		return fmt.Sprintf("%020s", digits)
	})
}

func (c *Course) addLesson(source, chapter string) error {
	trace, err := formats.Open(source, workloads.DefaultParams())
	if err != nil {
		return err
	}
	key := source
	if _, isBuiltIn := workloads.Find(source); !isBuiltIn {
		absolute, _ := filepath.Abs(source)
		key = cmp.Or(absolute, source)
	}
	c.Lessons = append(c.Lessons, &Lesson{Name: trace.Name, Key: key, Chapter: chapter, trace: trace})
	return nil
}
