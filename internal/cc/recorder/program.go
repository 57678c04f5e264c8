package recorder

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/cc"
	"heapscope/internal/lazy"
	"heapscope/internal/text"
)

const recorderSource = "runtime/recorder.c"

// These are the C library's functions that runtime/wrappers.h and runtime/exec.h have their own
// versions of, called hs_NAME. The compiler must not inline the ones that read and write memory.
var (
	allocating = strings.Fields(`malloc calloc realloc free aligned_alloc memalign valloc posix_memalign reallocarray
		malloc_usable_size strdup strndup realpath getcwd asprintf vasprintf getline getdelim`)
	leaving   = strings.Fields("abort execl execlp execle execv execvp execve")
	accessing = strings.Fields(`memcpy memmove memset bzero strcpy stpcpy strcat strncat strncpy strlen strcmp puts
		printf fprintf sprintf snprintf fgets fread read`)
)

// Sources say what to build.
type Sources struct {
	Files   []string   // C files, one of which has main
	Flags   []string   // more flags for the compiler
	Entries cc.Entries // the entry points of the program's own allocator, if the user has named them
}

// Program builds some C files so that they can be recorded.
func Program(ctx context.Context, sources Sources, arguments []string) (*Recorder, error) {
	for _, path := range sources.Files {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: no such file", path)
		}
	}
	s, err := newRecorder(filepath.Base(sources.Files[0]))
	if err != nil {
		return nil, err
	}
	if err := s.build(ctx, sources); err != nil {
		s.Close()
		return nil, cc.WithName(err, s.name)
	}
	s.argv = append([]string{strings.TrimSuffix(s.name, filepath.Ext(s.name))}, arguments...)
	return s, nil
}

// A builder compiles each file once, but assembles it twice. The first time it is unchanged, to learn
// what it defines. That decides which of its calls are renamed the second time.
type builder struct {
	cc.Build
	name    string
	units   []cc.Unit
	written []string // each unit's assembly, as the compiler wrote it
	guesser cc.Guesser
	own     ownAllocator
}

func (s *Recorder) build(ctx context.Context, sources Sources) error {
	compiler, err := cc.FindCompiler(ctx, s.work)
	if err != nil {
		return err
	}
	if slices.Contains(sources.Flags, "-m32") {
		compiler = compiler.For32Bits()
	}
	b := builder{name: s.name}
	b.Build = cc.Build{Compiler: compiler, Files: sources.Files, Flags: sources.Flags, Dir: s.work.Dir}
	ours := make(chan error, 1)
	go func() {
		_, err := compiler.CompileOurs(ctx, recorderSource)
		ours <- err
	}()
	if err := cmp.Or(b.compileAll(ctx), <-ours); err != nil {
		return err
	}
	b.guesser = cc.NewGuesser(b.units, sources.Entries)
	if err := b.linkAll(ctx); err != nil {
		return err
	}
	s.Notes = b.notes()
	if file := b.own.entries[cc.MallocRole].File; file != "" {
		s.allocator = filepath.Base(file)
		s.isInternal = b.isInternal(file)
	}
	s.built, err = b.Open(b.units)
	return err
}

func (b *builder) notes() []string {
	if b.own.entries != nil {
		return []string{b.own.note()}
	}
	if name := b.guesser.Given[cc.MallocRole]; name != "" && name != cc.NoEntry {
		return []string{fmt.Sprintf("%s never calls %s, so its calls of malloc are recorded.", b.name, name)}
	}
	return nil
}

func (b *builder) compileAll(ctx context.Context) error {
	if err := b.WriteStandIns(); err != nil {
		return err
	}
	// Most built-in functions stay on, so that the compiler knows what malloc returns even with no header.
	flags := slices.DeleteFunc(b.WatchFlags(), func(flag string) bool { return flag == "-fno-builtin" })
	for _, name := range accessing {
		flags = append(flags, "-fno-builtin-"+name)
	}
	for i := range b.Files {
		source, warnings, err := b.ToAssembly(ctx, i, flags)
		if err != nil {
			return err
		}
		u, err := b.Assemble(ctx, i, cc.Rewrite(source, cc.Renaming(nil)))
		if err != nil {
			return err
		}
		u.Warnings = warnings
		b.units = append(b.units, u)
		b.written = append(b.written, source)
	}
	return nil
}

// linkAll links the program, with its own allocator if it defines one. If linking fails because the
// program calls an allocator that is missing, it links again with the recorder in that allocator's place.
func (b *builder) linkAll(ctx context.Context) (err error) {
	if !b.guesser.Defines("main") {
		return fmt.Errorf("%s has no main, so it is not a program to record. To test an allocator, use: heapscope check %s",
			b.name, b.Files[0])
	}
	b.own, err = findDefined(b.guesser)
	if err != nil {
		return fmt.Errorf("%s: %w", b.name, err)
	}
	output, err := b.link(ctx)
	if err == nil || b.own.entries != nil {
		return err
	}
	b.own = findMissing(b.guesser, output, b.code())
	if b.own.entries == nil {
		return err
	}
	for _, u := range b.units {
		if name := b.own.entries[cc.MallocRole].Name; isUndeclared(name, u.Warnings) {
			return fmt.Errorf("%s calls %s without declaring it, so C would cut its pointer in half: "+
				"include its header, or add: void *%[2]s();", b.name, name)
		}
	}
	_, err = b.link(ctx)
	return err
}

// code returns the text of the files, and of the headers near them.
func (b *builder) code() (all string) {
	for _, file := range slices.Concat(b.Files, cc.HeadersNear(b.Files)) {
		all += cc.ReadCode(file)
	}
	return all
}

// wrapped returns the new names of the library's functions. It leaves out any that the program defines.
func (b *builder) wrapped(unit int) map[string]string {
	all := slices.Concat(allocating, leaving, accessing)
	if runtime.GOOS == "linux" {
		all = append(all, "__assert_fail")
	}
	names := map[string]string{}
	for _, name := range all {
		if !cc.DefinesName(b.written[unit], name) && !b.guesser.Defines(name) {
			names[name] = "hs_" + name
		}
	}
	return names
}

var usesMemlib = lazy.Regexp(`mem_sbrk|mm_sbrk|mem_init`)

func (b *builder) link(ctx context.Context) (output string, err error) {
	var renamed []cc.Unit
	for i, source := range b.written {
		u, err := b.Assemble(ctx, i, cc.Rewrite(source, b.own.renamer(b.wrapped(i))))
		if err != nil {
			return "", err
		}
		renamed = append(renamed, u)
	}
	ours := []string{recorderSource}
	if slices.ContainsFunc(b.written, usesMemlib().MatchString) {
		ours = append(ours, "runtime/memlib.c")
	}
	return b.Link(ctx, renamed, ours, b.own.glue(), "-ldl")
}

// isInternal makes the test for whether a line belongs to the allocator in a file. The program may call
// other functions of the allocator's besides its entry points, such as one that resets the heap, and
// their stores are not stray. If the file also has main, only functions that sound like init count.
func (b *builder) isInternal(file string) func(alloc.Site) bool {
	hasMain := len(b.guesser.Where(func(f cc.Function) bool { return f.Name == "main" && f.File == file })) > 0
	return func(site alloc.Site) bool {
		return site.File == file && (!hasMain || cc.SoundsLike(cc.InitRole, site.Function))
	}
}

func isUndeclared(name, warnings string) bool {
	return slices.ContainsFunc(text.Lines(warnings), func(line string) bool {
		return strings.Contains(line, "implicit-function-declaration") && slices.Contains(cc.Names(line), name)
	})
}
