package allocator

import (
	"maps"
	"os"
	"path/filepath"

	"heapscope/internal/cc"
)

// A fileVersion changes whenever a file is saved.
type fileVersion struct{ modified, size int64 }

// Changed reports whether a source, or a header near one, has been saved since the latest build began.
func (a *Allocator) Changed() bool {
	a.versionMutex.Lock()
	defer a.versionMutex.Unlock()
	return !maps.Equal(a.versions, a.currentVersions())
}

func (a *Allocator) swapVersions(versions map[string]fileVersion) (previous map[string]fileVersion) {
	a.versionMutex.Lock()
	defer a.versionMutex.Unlock()
	previous, a.versions = a.versions, versions
	return previous
}

func (a *Allocator) currentVersions() map[string]fileVersion {
	versions := map[string]fileVersion{}
	var files []string
	for _, path := range a.options.Paths {
		found, _ := sourcesAt(path) // Unlike findSources, this doesn't read the files.
		files = append(files, found...)
	}
	files = append(files, cc.HeadersNear(files)...)
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			versions[filepath.Clean(file)] = fileVersion{info.ModTime().UnixNano(), info.Size()}
		}
	}
	return versions
}
