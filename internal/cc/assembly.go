package cc

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"heapscope/internal/lazy"
)

// This file rewrites the compiler's assembly: it renames functions, and pads variables.

// Padding is the number of bytes that are added after each large variable. A store just past a static heap
// then lands in no other variable, so it is known to be wrong.
const Padding = 64

var (
	symbol       = lazy.Regexp(`[A-Za-z_.][\w.]*`)
	label        = lazy.Regexp(`^([A-Za-z_]\w*):`)
	hasNoSymbols = lazy.Regexp(`^\s*\.(string|ascii|asciz|file|ident|loc)\b`)
	defining     = lazy.Regexp(`^\s*\.(globl|global|type|size)\b`)
	commonBlock  = lazy.Regexp(`^(\s*\.comm\s+)([\w.]+),\s*(\d+)(.*)`)
	section      = lazy.Regexp(`^\s*\.(text|data|bss|section)\b`)
	zeros        = lazy.Regexp(`^\s*\.zero\s+\d{3,}`)
)

// An Assembly is a file of assembly code that has been rewritten, and what was learned from reading it.
type Assembly struct {
	Text   string
	uses   map[string][]string // the names that each function mentions
	padded []string            // the variables whose size now includes the padding
}

// symbolPrefix returns what the system puts before a C name to make its symbol.
func symbolPrefix() string {
	if runtime.GOOS == "darwin" {
		return "_"
	}
	return ""
}

// A Renamer returns the new name for a C name. It may give a definition one name and its uses another.
type Renamer func(name string, isDefinition bool) string

// Renaming returns a Renamer that looks names up in a map, and leaves any others alone.
func Renaming(names map[string]string) Renamer {
	return func(name string, _ bool) string { return cmp.Or(names[name], name) }
}

// DefinesName reports whether some assembly code defines a C name, even as a static one.
func DefinesName(source, name string) bool {
	return strings.Contains(source, "\n"+symbolPrefix()+name+":")
}

// Names lists the words of some text that could be C names.
func Names(text string) []string { return symbol().FindAllString(text, -1) }

// Rewrite renames the symbols of some assembly code, and pads its variables.
func Rewrite(source string, rename Renamer) Assembly {
	a := Assembly{uses: map[string][]string{}}
	var out strings.Builder
	function, inBSS := "", false
	for line := range strings.Lines(source) {
		if match := label().FindStringSubmatch(line); match != nil && strings.HasPrefix(line, symbolPrefix()) {
			function = strings.TrimPrefix(match[1], symbolPrefix())
		}
		if section().MatchString(line) {
			inBSS = strings.Contains(line, ".bss")
		}
		if !hasNoSymbols().MatchString(line) {
			a.noteUses(function, line)
			line = renameSymbols(line, rename)
		}
		out.WriteString(a.pad(line, inBSS))
	}
	a.Text = out.String()
	return a
}

// noteUses remembers the names in a line, if that line is one of a function's instructions.
func (a *Assembly) noteUses(function, line string) {
	if !strings.HasPrefix(line, "\t") || strings.HasPrefix(strings.TrimSpace(line), ".") {
		return
	}
	for _, name := range Names(line) {
		if name := strings.TrimPrefix(name, symbolPrefix()); !slices.Contains(a.uses[function], name) {
			a.uses[function] = append(a.uses[function], name)
		}
	}
}

func renameSymbols(line string, rename Renamer) string {
	isDefinition := label().MatchString(line) || defining().MatchString(line)
	return symbol().ReplaceAllStringFunc(line, func(name string) string {
		if bare, isC := strings.CutPrefix(name, symbolPrefix()); isC {
			return symbolPrefix() + rename(bare, isDefinition)
		}
		return name
	})
}

func (a *Assembly) pad(line string, inBSS bool) string {
	if match := commonBlock().FindStringSubmatch(line); match != nil && runtime.GOOS != "darwin" {
		size, _ := strconv.Atoi(match[3])
		a.padded = append(a.padded, match[2])
		return fmt.Sprintf("%s%s,%d%s\n", match[1], match[2], size+Padding, match[4])
	}
	if inBSS && zeros().MatchString(line) {
		return fmt.Sprintf("%s\t.zero %d\n", line, Padding)
	}
	return line
}
