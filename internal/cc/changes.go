package cc

import (
	"maps"
	"os"
	"path/filepath"
)

// A stamp tells one saving of a file from another.
type stamp struct{ modified, size int64 }

// Changed reports whether a source, or a header near one, has been saved since the
// last build was begun.
func (a *Allocator) Changed() bool {
	a.stampMutex.Lock()
	defer a.stampMutex.Unlock()
	return !maps.Equal(a.stamps, a.currentStamps())
}

func (a *Allocator) currentStamps() map[string]stamp {
	stamps := map[string]stamp{}
	var files []string
	for _, path := range a.options.Paths {
		found, _ := sourcesAt(path) // which reads no file, as findSources would
		files = append(files, found...)
	}
	for _, dir := range includeDirs(files) {
		files = append(files, filesIn(dir, ".h")...)
	}
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			stamps[filepath.Clean(file)] = stamp{info.ModTime().UnixNano(), info.Size()}
		}
	}
	return stamps
}
