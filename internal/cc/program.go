package cc

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// The C library's functions that driver/wrappers.h and exec.h have their own of, as hs_NAME. The
// compiler must not inline those that read and write.
var (
	allocating = strings.Fields(`malloc calloc realloc free aligned_alloc memalign valloc posix_memalign reallocarray
		malloc_usable_size strdup strndup realpath getcwd asprintf vasprintf getline getdelim`)
	leaving   = strings.Fields("abort execl execlp execle execv execvp execve")
	accessing = strings.Fields(`memcpy memmove memset bzero strcpy stpcpy strcat strncat strncpy strlen strcmp puts
		printf fprintf sprintf snprintf fgets fread read`)
)

// Program builds some C files, with their main, so that they can be recorded.
func Program(ctx context.Context, o Options, arguments []string) (*Subject, error) {
	for _, path := range o.Paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: no such file", path)
		}
	}
	s, err := newSubject(filepath.Base(o.Paths[0]))
	if err != nil {
		return nil, err
	}
	if err := named(s.build(ctx, o), s.name); err != nil {
		s.Close()
		return nil, err
	}
	s.cmd = exec.Command(s.built.command[0], arguments...)
	s.cmd.Args[0] = strings.TrimSuffix(s.name, filepath.Ext(s.name))
	return s, nil
}

// A programBuilder compiles each file once, and assembles it twice: as it is, to learn what
// it defines, and then with its calls renamed.
type programBuilder struct {
	builder
	units   []unit
	written []string // each unit's assembly, as the compiler wrote it
	route   route
}

func (s *Subject) build(ctx context.Context, o Options) error {
	c, err := findCompiler(ctx, s.work)
	if err != nil {
		return err
	}
	s.narrow = slices.Contains(o.Flags, "-m32")
	if s.narrow {
		c = c.for32Bits()
	}
	s.built = &program{work: s.work, name: s.name, dir: s.work.dir,
		command: []string{filepath.Join(s.work.dir, "program")},
		sources: map[string][]string{}}
	b := programBuilder{builder: builder{c, o, o.Paths, s.built}}
	recorder := make(chan error, 1)
	go func() {
		_, err := c.driverObject(ctx, "recorder")
		recorder <- err
	}()
	if err := cmp.Or(b.compileAll(ctx), <-recorder); err != nil {
		return err
	}
	if err := b.linkAll(ctx); err != nil {
		return err
	}
	if b.route.entries != nil {
		s.Notes = append(s.Notes, b.route.note())
	} else if name := o.Entries[mallocRole]; name != "" && name != noEntry {
		s.Notes = append(s.Notes, fmt.Sprintf("%s never calls %s, so its calls of malloc are recorded.", s.name, name))
	}
	if file := b.route.entries[mallocRole].file; file != "" {
		s.allocator, s.isInternal = filepath.Base(file), b.isInternal()
	}
	return b.readProgram(b.units)
}

func (b *programBuilder) compileAll(ctx context.Context) error {
	if err := b.writeStandIns(); err != nil {
		return err
	}
	// With its built-in functions the compiler knows what malloc returns, even with no header.
	flags := slices.DeleteFunc(b.watchFlags(), func(flag string) bool { return flag == "-fno-builtin" })
	for _, name := range accessing {
		flags = append(flags, "-fno-builtin-"+name)
	}
	for i := range b.files {
		source, warnings, err := b.toAssembly(ctx, i, flags)
		if err != nil {
			return err
		}
		u, err := b.assemble(ctx, i, rewrite(source, renaming(nil)))
		if err != nil {
			return err
		}
		u.warnings = warnings
		b.units = append(b.units, u)
		b.written = append(b.written, source)
	}
	return nil
}

func (b *programBuilder) guesser() guesser {
	g := guesser{uses: map[string][]string{}, given: b.Entries}
	for _, u := range b.units {
		g.functions = append(g.functions, u.functions...)
		maps.Copy(g.uses, u.uses)
	}
	return g
}

// linkAll links the program with the allocator that it defines, if any. If that fails for want
// of an allocator, the recorder stands in for one.
func (b *programBuilder) linkAll(ctx context.Context) (err error) {
	g := b.guesser()
	if !g.defines("main") {
		return fmt.Errorf("%s has no main, so it is no program to record. To test an allocator, use: heapscope check %s",
			b.name, b.files[0])
	}
	b.route, err = definedRoute(g)
	if err != nil {
		return fmt.Errorf("%s: %w", b.name, err)
	}
	output, err := b.link(ctx)
	if err == nil || b.route.entries != nil {
		return err
	}
	b.route = missingRoute(g, output, b.code())
	if b.route.entries == nil {
		return err
	}
	for _, u := range b.units {
		if name := b.route.entries[mallocRole].name; isUndeclared(name, u.warnings) {
			return fmt.Errorf("%s calls %s without declaring it, so C would cut its pointer in half: "+
				"include its header, or add: void *%[2]s();", b.name, name)
		}
	}
	_, err = b.link(ctx)
	return err
}

// code is the text of the files and of the headers beside them.
func (b *programBuilder) code() (all string) {
	files := slices.Clone(b.files)
	for _, dir := range includeDirs(b.files) {
		files = append(files, filesIn(dir, ".h")...)
	}
	for _, file := range files {
		all += readCode(file)
	}
	return all
}

// wrapped renames the library's functions, apart from any that the program has its own of.
func (b *programBuilder) wrapped(unit int) map[string]string {
	names := map[string]string{}
	all := slices.Concat(allocating, leaving, accessing)
	if runtime.GOOS == "linux" {
		all = append(all, "__assert_fail")
	}
	g := b.guesser()
	for _, name := range all {
		if !strings.Contains(b.written[unit], "\n"+symbolPrefix()+name+":") && !g.defines(name) {
			names[name] = "hs_" + name
		}
	}
	return names
}

func (b *programBuilder) link(ctx context.Context) (output string, err error) {
	parts := []string{"recorder"}
	var objects []string
	for i, source := range b.written {
		u, err := b.assemble(ctx, i, rewrite(source, b.route.renamer(b.wrapped(i))))
		if err != nil {
			return "", err
		}
		objects = append(objects, u.object)
		if strings.Contains(source, "__tsan_atomic") {
			parts = append(parts, "atomics")
		}
		if strings.Contains(source, "mem_sbrk") || strings.Contains(source, "mm_sbrk") ||
			strings.Contains(source, "mem_init") {
			parts = append(parts, "memlib")
		}
	}
	slices.Sort(parts)
	for _, part := range slices.Compact(parts) {
		object, err := b.driverObject(ctx, part)
		if err != nil {
			return "", err
		}
		objects = append(objects, object)
	}
	return b.linkWith(ctx, b.route.glue(), objects, "-ldl")
}

// isInternal knows the allocator's functions that a program may call itself, such as one that
// resets the heap: those in a file without main, and any that sounds like init.
func (b *programBuilder) isInternal() func(alloc.Site) bool {
	file := b.route.entries[mallocRole].file
	apart := !slices.ContainsFunc(b.guesser().functions, func(f function) bool {
		return f.name == "main" && f.file == file
	})
	return func(site alloc.Site) bool {
		return site.File == file && (apart || soundsLike[initRole].MatchString(site.Function))
	}
}

func isUndeclared(name, warnings string) bool {
	return slices.ContainsFunc(text.Lines(warnings), func(line string) bool {
		return strings.Contains(line, "implicit-function-declaration") &&
			slices.Contains(symbol.FindAllString(line, -1), name)
	})
}
