package allocator

import (
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/cc"
)

// replaced lists the C library's functions that the driver has its own version of, called hs_NAME. If the
// allocator defines one of them, its definition is renamed to hs_NAME too, and wins. Either way, the C
// library keeps using its own.
var replaced = strings.Fields(`malloc calloc realloc free aligned_alloc sbrk brk mmap munmap mremap
	memcpy mempcpy memmove bcopy memset bzero
 exit _exit _Exit abort __assert_fail __assert_rtn`)

// hidden lists the names that must be renamed only if the allocator defines them.
var hidden = strings.Fields(`main posix_memalign memalign valloc pvalloc reallocarray malloc_usable_size`)

// linkName returns the name that one of the allocator's functions has in the linked program.
func linkName(name string) string {
	if slices.Contains(replaced, name) {
		return "hs_" + name
	}
	return name
}

// renamerFor returns the renaming for one of the allocator's files. The file's number goes into the hidden
// names, so that two files can each have a main.
func renamerFor(source string, unit int) cc.Renamer {
	names := map[string]string{"mmap64": linkName("mmap")}
	for _, name := range replaced {
		names[name] = linkName(name)
	}
	for _, name := range hidden {
		if cc.DefinesName(source, name) {
			names[name] = fmt.Sprintf("hs_%s_%d", name, unit)
		}
	}
	return cc.Renaming(names)
}
