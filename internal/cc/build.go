package cc

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A Build turns some of the user's C files into one program.
type Build struct {
	Compiler
	Files []string
	Flags []string // the user's own flags for the compiler
	Dir   string   // a folder in the workspace, for everything that this build makes
}

// A Unit is one of the user's files, compiled.
type Unit struct {
	Assembly
	Object    string // the object file's path
	Warnings  string // what the compiler said about it
	Functions []Function
}

// ToAssembly compiles file number i. The flags go before the user's own.
func (b Build) ToAssembly(ctx context.Context, i int, flags []string) (source, warnings string, err error) {
	if text := ReadText(b.Files[i]); strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff") {
		return "", "", fmt.Errorf("%s is in UTF-16, which C compilers don't read: save it as UTF-8", b.Files[i])
	}
	path := filepath.Join(b.Dir, strconv.Itoa(i)+".s")
	args := slices.Concat(flags, b.Flags, []string{"-g", "-O0", "-fno-lto"})
	for _, dir := range append(includeDirs(b.Files), b.Dir, b.work.Path("shared/include")) {
		args = append(args, "-idirafter", notAFlag(dir))
	}
	args = append(args, "-S", "-o", path, "-x", "c", notAFlag(b.Files[i]))
	warnings, err = b.runWithoutHeaders(ctx, args)
	if err != nil {
		return "", "", err
	}
	written, err := os.ReadFile(path)
	return string(written), warnings, err
}

// Assemble makes an object file from the rewritten assembly of file number i.
func (b Build) Assemble(ctx context.Context, i int, a Assembly) (Unit, error) {
	stem := filepath.Join(b.Dir, strconv.Itoa(i))
	if err := os.WriteFile(stem+".s", []byte(a.Text), 0o600); err != nil {
		return Unit{}, err
	}
	if _, err := b.Run(ctx, "-c", stem+".s", "-o", stem+".o"); err != nil {
		return Unit{}, err
	}
	object, err := openBinary(stem + ".o")
	return Unit{Assembly: a, Object: stem + ".o", Functions: object.functions(b.Files[i])}, err
}

// Link makes the program from the user's units, some C files of ours that are in the workspace, and a
// few lines of generated C. It returns what the linker printed.
func (b Build) Link(ctx context.Context, units []Unit, ours []string, glue string, flags ...string) (string, error) {
	if slices.ContainsFunc(units, func(u Unit) bool { return strings.Contains(u.Text, "__tsan_atomic") }) {
		ours = append(slices.Clip(ours), "shared/atomics.c")
	}
	glueFile := filepath.Join(b.Dir, "glue.c")
	if err := os.WriteFile(glueFile, []byte(glue), 0o600); err != nil {
		return "", err
	}
	args := []string{"-g", "-gdwarf-4", "-w", "-fno-builtin", "-o", b.programPath(), glueFile}
	for _, source := range ours {
		object, err := b.CompileOurs(ctx, source)
		if err != nil {
			return "", err
		}
		args = append(args, object)
	}
	for _, u := range units {
		args = append(args, u.Object)
	}
	return b.Run(ctx, slices.Concat(args, b.libraryFlags(), []string{"-lm", "-lpthread"}, flags)...)
}

func (b Build) programPath() string { return filepath.Join(b.Dir, "program") }

func (b Build) libraryFlags() []string {
	return slices.DeleteFunc(slices.Clone(b.Flags), func(flag string) bool {
		return !strings.HasPrefix(flag, "-l") && !strings.HasPrefix(flag, "-L")
	})
}
