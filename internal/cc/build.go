package cc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"heapscope/alloc"
)

// A program is an allocator linked with the driver.
type program struct {
	work      *workspace
	name, dir string
	command   []string // that runs it
	system    bool
	size      int // as asked for, or 0
	notes     []string

	entries     entryPoints
	pointerSize int
	usesSbrk    bool
	truncates   bool // the compiler saw it put a pointer in too small a number
	array       staticHeap

	symbols []dataSymbol
	anchor  uint64 // hs_anchor's address, as the debug info counts
	lines   lineTable
	sources map[string][]string
}

// A builder makes one program.
type builder struct {
	compiler
	Options
	files []string
	*program
}

// A unit is one of the allocator's files, compiled.
type unit struct {
	assembly
	object, warnings string
	functions        []function
}

func build(ctx context.Context, work *workspace, o Options, name string) (*program, error) {
	files, err := findSources(o.Paths)
	if err != nil {
		return nil, err
	}
	c, err := findCompiler(ctx, work)
	if err != nil {
		return nil, err
	}
	if err := work.unpackDriver(); err != nil {
		return nil, err
	}
	o.Name = name
	p, err := builder{compiler: c, Options: o, files: files}.atTheRightWidth(ctx)
	return p, named(err, name)
}

// named says what it is that doesn't compile, if that is the error.
func named(err error, name string) error {
	if failure := new(CompileError); errors.As(err, &failure) {
		failure.Name = name
	}
	return err
}

func (b builder) build(ctx context.Context) (p *program, err error) {
	dir, err := os.MkdirTemp(b.compiler.work.dir, "build-")
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			os.RemoveAll(dir)
		}
	}()
	b.program = &program{
		work: b.compiler.work, name: b.Name, dir: dir, command: []string{filepath.Join(dir, "driver")},
		system: len(b.files) == 0, size: b.Size, pointerSize: strconv.IntSize / 8, sources: map[string][]string{},
	}
	if b.narrow {
		b.pointerSize = 4
	}
	driver, units, err := b.compileAll(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.link(ctx, driver, units); err != nil {
		return nil, err
	}
	if err := b.readProgram(units); err != nil {
		return nil, err
	}
	return b.program, b.findHeap(ctx)
}

// compileAll compiles the driver and each file, side by side.
func (b builder) compileAll(ctx context.Context) (driver string, units []unit, err error) {
	if err := b.writeStandIns(); err != nil {
		return "", nil, err
	}
	units = make([]unit, len(b.files))
	errs := make([]error, len(b.files))
	var group sync.WaitGroup
	slots := make(chan struct{}, 8)
	for i := range b.files {
		group.Go(func() {
			slots <- struct{}{}
			units[i], errs[i] = b.compile(ctx, i)
			<-slots
		})
	}
	driver, err = b.driverObject(ctx, "driver")
	group.Wait()
	if failure := new(CompileError); b.narrow && errors.As(err, &failure) {
		return "", nil, errNo32Bits
	}
	return driver, units, cmp.Or(err, cmp.Or(errs...))
}

func (b builder) compile(ctx context.Context, i int) (unit, error) {
	source, warnings, err := b.toAssembly(ctx, i, b.watchFlags())
	if err != nil {
		return unit{}, err
	}
	u, err := b.assemble(ctx, i, rewrite(source, forDriverNames(source, i)))
	u.warnings = warnings
	return u, err
}

// toAssembly compiles one of the files.
func (b builder) toAssembly(ctx context.Context, i int, flags []string) (source, warnings string, err error) {
	if text := readText(b.files[i]); strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff") {
		return "", "", fmt.Errorf("%s is in UTF-16, which C compilers don't read: save it as UTF-8", b.files[i])
	}
	path := filepath.Join(b.dir, strconv.Itoa(i)+".s")
	args := slices.Concat(flags, b.Flags, []string{"-g", "-O0", "-fno-lto"})
	for _, dir := range append(includeDirs(b.files), b.dir, filepath.Join(b.program.work.dir, "driver", "include")) {
		args = append(args, "-idirafter", notAFlag(dir))
	}
	args = append(args, "-S", "-o", path, "-x", "c", notAFlag(b.files[i]))
	warnings, err = b.runWithoutHeaders(ctx, args)
	if err != nil {
		return "", "", err
	}
	written, err := os.ReadFile(path)
	return string(written), warnings, err
}

func (b builder) assemble(ctx context.Context, i int, a assembly) (u unit, err error) {
	stem := filepath.Join(b.dir, strconv.Itoa(i))
	u.assembly, u.object = a, stem+".o"
	if err := os.WriteFile(stem+".s", []byte(u.text), 0o600); err != nil {
		return u, err
	}
	if _, err := b.run(ctx, "-c", stem+".s", "-o", u.object); err != nil {
		return u, err
	}
	object, err := openBinary(u.object)
	u.functions = object.functions(b.files[i])
	return u, err
}

func (b builder) link(ctx context.Context, driver string, units []unit) (err error) {
	g, objects := guesser{uses: map[string][]string{}, given: b.Entries}, []string{driver}
	needsAtomics := false
	for _, u := range units {
		g.functions = append(g.functions, u.functions...)
		objects = append(objects, u.object)
		maps.Copy(g.uses, u.uses)
		needsAtomics = needsAtomics || strings.Contains(u.text, "__tsan_atomic")
		b.usesSbrk = b.usesSbrk || strings.Contains(u.text, "brk")
		b.truncates = b.truncates || truncation.MatchString(u.warnings)
	}
	glue := systemEntries().glue(func(name string) string { return name })
	if !b.system {
		b.entries, err = g.choose()
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		glue = b.entries.glue(linkName)
	}
	if needsAtomics {
		atomics, err := b.driverObject(ctx, "atomics")
		if err != nil {
			return err
		}
		objects = append(objects, atomics)
	}
	_, err = b.linkWith(ctx, glue, objects)
	return err
}

// linkWith makes the program of some objects and a little C. It returns what the linker said.
func (b builder) linkWith(ctx context.Context, glue string, objects []string, more ...string) (string, error) {
	glueFile := filepath.Join(b.dir, "glue.c")
	if err := os.WriteFile(glueFile, []byte(glue), 0o600); err != nil {
		return "", err
	}
	libraries := slices.DeleteFunc(slices.Clone(b.Flags), func(flag string) bool {
		return !strings.HasPrefix(flag, "-l") && !strings.HasPrefix(flag, "-L")
	})
	args := []string{"-g", "-gdwarf-4", "-w", "-fno-builtin", "-o", b.program.command[0], glueFile}
	return b.run(ctx, slices.Concat(args, objects, libraries, []string{"-lm", "-lpthread"}, more)...)
}

// readProgram keeps the symbols, the line table, and the sources as they were compiled.
func (b builder) readProgram(units []unit) error {
	f, err := openBinary(b.program.command[0])
	if err != nil {
		return err
	}
	b.symbols = f.symbols
	for i, s := range b.symbols {
		if s.name == "hs_anchor" {
			b.anchor = s.addr
		}
		if slices.ContainsFunc(units, func(u unit) bool { return slices.Contains(u.padded, s.name) }) &&
			s.size > padding {
			b.symbols[i].size -= padding
		}
	}
	names := map[string]string{}
	b.lines = f.lines(func(file string) string {
		if _, known := names[file]; !known {
			names[file] = b.usersName(file)
			if names[file] != "" {
				b.sources[names[file]] = readLines(names[file])
			}
		}
		return names[file]
	})
	return nil
}

// usersName is a file's path as the user gave it, or "" for one of ours.
func (b builder) usersName(file string) string {
	whole, _ := filepath.Abs(file)
	if strings.Contains(whole, filepath.Base(b.program.work.dir)) {
		return ""
	}
	for _, given := range b.files {
		if path, _ := filepath.Abs(given); path == whole {
			return given
		}
	}
	if here, err := os.Getwd(); err == nil {
		if near, err := filepath.Rel(here, whole); err == nil && filepath.IsLocal(near) {
			return near
		}
	}
	return whole
}

// siteOf finds the line of a place in the report. A return address is just past its call.
func (p *program) siteOf(place uint64, isReturn bool) alloc.Site {
	if place == 0 {
		return alloc.Site{}
	}
	if isReturn {
		place--
	}
	return p.lines.at(p.anchor + place - placeBias)
}
