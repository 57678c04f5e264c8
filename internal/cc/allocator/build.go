package allocator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"

	"heapscope/internal/cc"
)

const driverSource = "driver/driver.c"

// A program is an allocator that has been linked with the driver.
type program struct {
	*cc.Executable
	work      *cc.Workspace
	name, dir string
	system    bool // It calls the C library's malloc.
	size      int  // the memory limit that the user asked for, or 0
	notes     []string

	entries     cc.EntryPoints
	pointerSize int
	usesSbrk    bool
	truncates   bool // The compiler warned that it puts a pointer in a number that is too small.
	array       staticHeap
}

// A builder makes programs from one allocator's files.
type builder struct {
	cc.Build
	work    *cc.Workspace
	name    string
	size    int
	entries cc.Entries
}

func build(ctx context.Context, work *cc.Workspace, o Options, name string) (*program, error) {
	files, err := findSources(o.Paths)
	if err != nil {
		return nil, err
	}
	compiler, err := cc.FindCompiler(ctx, work)
	if err != nil {
		return nil, err
	}
	b := builder{cc.Build{Compiler: compiler, Files: files, Flags: o.Flags}, work, name, o.Size, o.Entries}
	p, err := b.atTheRightWidth(ctx)
	return p, cc.WithName(err, name)
}

// build makes one program, in a folder of its own.
func (b builder) build(ctx context.Context) (*program, error) {
	dir, err := os.MkdirTemp(b.work.Dir, "build-")
	if err != nil {
		return nil, err
	}
	b.Dir = dir
	p := &program{
		work: b.work, name: b.name, dir: dir, system: len(b.Files) == 0, size: b.size, pointerSize: strconv.IntSize / 8,
	}
	if b.Is32Bit {
		p.pointerSize = 4
	}
	if err := b.fill(ctx, p); err != nil {
		os.RemoveAll(dir)
		return nil, err
	}
	return p, nil
}

// fill compiles and links the program, and runs it once to find its heap.
func (b builder) fill(ctx context.Context, p *program) error {
	units, err := b.compileAll(ctx)
	if err != nil {
		return err
	}
	for _, u := range units {
		p.usesSbrk = p.usesSbrk || strings.Contains(u.Text, "brk")
		p.truncates = p.truncates || truncation().MatchString(u.Warnings)
	}
	source := glue(systemEntries(), func(name string) string { return name })
	if !p.system {
		p.entries, err = cc.NewGuesser(units, b.entries).Choose()
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		source = glue(p.entries, linkName)
	}
	if _, err := b.Link(ctx, units, []string{driverSource}, source); err != nil {
		return err
	}
	p.Executable, err = b.Open(units)
	if err != nil {
		return err
	}
	return p.findHeap(ctx)
}

// compileAll compiles the driver and the user's files at the same time.
func (b builder) compileAll(ctx context.Context) ([]cc.Unit, error) {
	if err := b.WriteStandIns(); err != nil {
		return nil, err
	}
	units, errs := make([]cc.Unit, len(b.Files)), make([]error, len(b.Files))
	var group sync.WaitGroup
	slots := make(chan struct{}, 8) // At most this many compilers run at once.
	for i := range b.Files {
		group.Go(func() {
			slots <- struct{}{}
			units[i], errs[i] = b.compile(ctx, i)
			<-slots
		})
	}
	_, err := b.CompileOurs(ctx, driverSource)
	group.Wait()
	if failure := new(cc.CompileError); b.Is32Bit && errors.As(err, &failure) {
		return nil, errNo32Bits // The driver is known to be good, so the 32-bit headers must be missing.
	}
	return units, cmp.Or(err, cmp.Or(errs...))
}

func (b builder) compile(ctx context.Context, i int) (cc.Unit, error) {
	source, warnings, err := b.ToAssembly(ctx, i, b.WatchFlags())
	if err != nil {
		return cc.Unit{}, err
	}
	u, err := b.Assemble(ctx, i, cc.Rewrite(source, renamerFor(source, i)))
	u.Warnings = warnings
	return u, err
}
