package cc

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// harnesses are the files with which courses test an allocator. The driver stands in for them.
var harnesses = []string{
	"mdriver.c", "memlib.c", "fsecs.c", "fcyc.c", "clock.c", "ftimer.c", "stree.c", "segment.c", "test_harness.c",
}

var (
	definesMain      = regexp.MustCompile(`\bmain\s*\([^;{}]*\)\s*\{`)
	definesAllocator = regexp.MustCompile(`(?im)^[\w \t]*\*\s*\w*alloc\w*\s*\([^;{}]*\)\s*\{`)
	comments         = regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*`)
)

// findSources lists the C files to compile.
func findSources(paths []string) (files []string, err error) {
	for _, path := range paths {
		found, err := sourcesAt(path)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	// A course's harness and the user's test programs may be among them, as with *.c.
	kept := slices.DeleteFunc(slices.Clone(files), func(file string) bool {
		code := readCode(file)
		return slices.Contains(harnesses, filepath.Base(file)) ||
			definesMain.MatchString(code) && !definesAllocator.MatchString(code)
	})
	if len(kept) == 0 {
		return files, nil
	}
	return kept, nil
}

func sourcesAt(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case path == System:
		return nil, nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: no such file or folder", path)
	case err != nil:
		return nil, err
	case info.Mode().IsRegular() && strings.EqualFold(filepath.Ext(path), ".c"):
		return []string{path}, nil
	case !info.IsDir():
		return nil, fmt.Errorf("%s is not an allocator: name a C file that ends in .c, a folder of them, or system",
			path)
	}
	for _, dir := range []string{path, filepath.Join(path, "src")} {
		files := filesIn(dir, ".c")
		if lab := filepath.Join(dir, "mm.c"); slices.Contains(files, lab) {
			return []string{lab}, nil // the rest are the harness, and other attempts
		}
		if len(files) > 0 {
			return files, nil
		}
	}
	return nil, fmt.Errorf("%s has no .c files", path)
}

func filesIn(dir, ending string) (files []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ending && name[0] != '.' && !entry.IsDir() {
			files = append(files, filepath.Join(dir, name))
		}
	}
	return files
}

// includeDirs are where the user's own headers may be.
func includeDirs(files []string) (dirs []string) {
	for _, file := range files {
		for _, near := range []string{".", "include", "../include"} {
			if dir := filepath.Join(filepath.Dir(file), near); !slices.Contains(dirs, dir) {
				dirs = append(dirs, dir)
			}
		}
	}
	return dirs
}

// readText returns the start of a file, or nothing if it is not a plain one.
func readText(path string) string {
	const most = 8 << 20
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	data, _ := io.ReadAll(io.LimitReader(f, most))
	return strings.TrimPrefix(string(data), "\ufeff")
}

func readCode(path string) string { return comments.ReplaceAllString(readText(path), " ") }

// readLines cuts a file up as a compiler counts its lines.
func readLines(path string) []string {
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(readText(path))
	return strings.Split(strings.TrimSuffix(text, "\n"), "\n")
}

var asksFor32 = regexp.MustCompile(`(?m)^[^#\n]*[\s=]-m32\b`)

// makefileAsksFor32 reads the Makefile beside a source. It is never run.
func makefileAsksFor32(file string) bool {
	return slices.ContainsFunc([]string{"Makefile", "makefile", "GNUmakefile"}, func(name string) bool {
		return asksFor32.MatchString(readText(filepath.Join(filepath.Dir(file), name)))
	})
}
