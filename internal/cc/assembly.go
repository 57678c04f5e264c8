package cc

import (
	"cmp"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// The allocator's names are changed in its assembly, not with macros. So its source
// means what it always did, and the compiler's errors and debug info have its own words.

// replaced are the C library's functions that the driver has its own of, as hs_NAME. If
// the allocator defines one, that becomes hs_NAME too, and the library keeps its own.
var replaced = strings.Fields(`malloc calloc realloc free aligned_alloc sbrk brk mmap munmap mremap
	memcpy mempcpy memmove bcopy memset bzero
 exit _exit _Exit abort __assert_fail __assert_rtn`)

// hidden are the names that matter only if the allocator defines them.
var hidden = strings.Fields(`main posix_memalign memalign valloc pvalloc reallocarray malloc_usable_size`)

// linkName is what a function of the allocator's is called in the program.
func linkName(name string) string {
	if slices.Contains(replaced, name) {
		return "hs_" + name
	}
	return name
}

// padding is put after each large variable, so that a store just beside a static heap
// lands in no other variable, and is known to be wrong.
const padding = 64

var (
	symbol      = regexp.MustCompile(`[A-Za-z_.][\w.]*`)
	label       = regexp.MustCompile(`^([A-Za-z_]\w*):`)
	quoting     = regexp.MustCompile(`^\s*\.(string|ascii|asciz|file|ident)\b`)
	defining    = regexp.MustCompile(`^\s*\.(globl|global|type|size)\b`)
	commonBlock = regexp.MustCompile(`^(\s*\.comm\s+)([\w.]+),\s*(\d+)(.*)`)
	section     = regexp.MustCompile(`^\s*\.(text|data|bss|section)\b`)
	zeros       = regexp.MustCompile(`^\s*\.zero\s+\d{3,}`)
)

// An assembly is a file of it, rewritten, and what was seen on the way.
type assembly struct {
	text   string
	uses   map[string][]string // the names that each function mentions
	padded []string            // the variables whose size now includes the padding
}

// symbolPrefix is what the system puts before a C name.
func symbolPrefix() string {
	if runtime.GOOS == "darwin" {
		return "_"
	}
	return ""
}

// A renamer gives a C name the one that it is to have, where it is defined or where it is used.
type renamer func(name string, isDefinition bool) string

func renaming(names map[string]string) renamer {
	return func(name string, _ bool) string { return cmp.Or(names[name], name) }
}

// forDriverNames renames an allocator's unit. Its number keeps one main apart from another.
func forDriverNames(source string, unit int) renamer {
	names := map[string]string{"mmap64": linkName("mmap")}
	for _, name := range replaced {
		names[name] = linkName(name)
	}
	for _, name := range hidden {
		if strings.Contains(source, "\n"+symbolPrefix()+name+":") {
			names[name] = fmt.Sprintf("hs_%s_%d", name, unit)
		}
	}
	return renaming(names)
}

// rewrite renames and pads.
func rewrite(source string, rename renamer) assembly {
	prefix := symbolPrefix()
	a := assembly{uses: map[string][]string{}}
	var out strings.Builder
	function, inBSS := "", false
	for line := range strings.Lines(source) {
		if match := label.FindStringSubmatch(line); match != nil && strings.HasPrefix(line, prefix) {
			function = strings.TrimPrefix(match[1], prefix)
		}
		if section.MatchString(line) {
			inBSS = strings.Contains(line, ".bss")
		}
		if trimmed := strings.TrimSpace(line); !quoting.MatchString(line) && !strings.HasPrefix(trimmed, ".loc\t") &&
			!strings.HasPrefix(trimmed, ".loc ") {
			isInstruction := strings.HasPrefix(line, "\t") && !strings.HasPrefix(trimmed, ".")
			isDefinition := label.MatchString(line) || defining.MatchString(line)
			line = symbol.ReplaceAllStringFunc(line, func(name string) string {
				if isInstruction && !slices.Contains(a.uses[function], strings.TrimPrefix(name, prefix)) {
					a.uses[function] = append(a.uses[function], strings.TrimPrefix(name, prefix))
				}
				if bare, isC := strings.CutPrefix(name, prefix); isC {
					return prefix + rename(bare, isDefinition)
				}
				return name
			})
		}
		out.WriteString(a.pad(line, inBSS))
	}
	a.text = out.String()
	return a
}

func (a *assembly) pad(line string, inBSS bool) string {
	if match := commonBlock.FindStringSubmatch(line); match != nil && runtime.GOOS != "darwin" {
		size, _ := strconv.Atoi(match[3])
		a.padded = append(a.padded, match[2])
		return fmt.Sprintf("%s%s,%d%s\n", match[1], match[2], size+padding, match[4])
	}
	if inBSS && zeros.MatchString(line) {
		return fmt.Sprintf("%s\t.zero %d\n", line, padding)
	}
	return line
}
