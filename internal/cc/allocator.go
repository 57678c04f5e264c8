// Package cc runs an allocator that is written in C, and makes an [alloc.Record] of
// what it does.
//
// The allocator is compiled to assembly with a hook before each read and write. There
// its malloc, sbrk, exit and the like are renamed, so that the C library keeps its own.
// It is linked with the driver, which makes a trace's calls in a child process, checks
// every answer, and fills a file with events. That file is not trusted: the allocator
// shares the driver's memory.
//
// It also records a program, which is the other way round: the allocator is ours, and
// the calls are the user's. That starts at recording.go.
package cc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// System, in place of a path, names this machine's malloc.
const System = "system"

// Options say what to build.
type Options struct {
	Paths   []string // C files and folders of them, or System
	Flags   []string // for the compiler
	Entries Entries  // the ones that are not to be guessed
	Size    int      // the most memory that it may take; 0 for the usual
	Name    string   // what to call it; by default, its UsualName
}

// An Allocator is C code that has been built. Close it when done.
type Allocator struct {
	options Options
	work    *workspace

	mutex   sync.Mutex // held while it is built or run
	program *program   // the last good build
	latest  recording

	stampMutex sync.Mutex
	stamps     map[string]stamp // of the files that the last build read
}

// A recording is kept so that asking twice for one trace runs it once.
type recording struct {
	trace  *workloads.Trace
	record *alloc.Record
}

// Build compiles an allocator and finds its entry points.
func Build(ctx context.Context, o Options) (*Allocator, error) {
	if runtime.GOOS == "windows" {
		return nil, errors.New("running an allocator needs Linux or macOS, and gcc or clang: on Windows, use WSL")
	}
	if len(o.Paths) > 1 && slices.Contains(o.Paths, System) {
		return nil, errors.New("system is an allocator by itself: to set it beside yours, use --vs allocator=system")
	}
	work, err := newWorkspace()
	if err != nil {
		return nil, err
	}
	a := &Allocator{options: o, work: work}
	if err := a.Rebuild(ctx); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// Close ends whatever is running, and removes every file that was made.
func (a *Allocator) Close() { a.work.closeUnlessDying() }

// Name is what its records are called.
func (a *Allocator) Name() string { return cmp.Or(a.options.Name, a.options.UsualName()) }

// UsualName is that of the first file or folder.
func (o Options) UsualName() string {
	path, _ := filepath.Abs(o.Paths[0])
	return filepath.Base(path)
}

// Rebuild compiles the sources as they are now. If that fails, the last good build stays.
func (a *Allocator) Rebuild(ctx context.Context) error {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.stampMutex.Lock()
	a.stamps = a.currentStamps() // before the files are read, so that no save is missed
	a.stampMutex.Unlock()
	p, err := build(ctx, a.work, a.options, a.Name())
	if err != nil {
		return err
	}
	if a.program != nil {
		os.RemoveAll(a.program.dir)
	}
	a.program, a.latest = p, recording{}
	return nil
}

// Describe says how it was built, as in "mm_init, mm_malloc, mm_free; 32-bit".
func (a *Allocator) Describe() string {
	if a.program.system {
		return "this machine's malloc"
	}
	return fmt.Sprintf("%s; %d-bit", text.Safe(strings.Join(a.program.entries.names(), ", ")), 8*a.program.pointerSize)
}

// Notes are what the user should know of the build.
func (a *Allocator) Notes() []string { return a.program.notes }

// Room is the size of its heap if that is fixed, or else 0.
func (a *Allocator) Room() int { return a.program.room() }

// Resize changes the size that its init function is told.
func (a *Allocator) Resize(size int) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.options.Size = size
	a.program.size = size
	a.latest = recording{}
}

// TakesSize reports whether it has an init function that is told the heap's size.
func (a *Allocator) TakesSize() bool { return a.program.entries[initRole].takesSize() }

// A Depth is how closely a run is watched.
type Depth uint8

// The depths.
const (
	// Glance keeps only where the blocks go and what the bug is, and takes a call of some
	// milliseconds for a hang. It is for trying many short traces.
	Glance Depth = iota
	// Look is the same, with a tenth of a second.
	Look
	// Outline has the real limit. If there is a bug, it runs again in Full.
	Outline
	// Full keeps every store, and some of the reads.
	Full
)

// Record runs a trace in [Full].
func (a *Allocator) Record(ctx context.Context, trace *workloads.Trace) (*alloc.Record, error) {
	return a.Run(ctx, trace, Full, nil)
}

// Run makes a trace's calls on the allocator. Its bugs are in the record; an error is
// a failure to run it at all. If progress is not nil, it is told the calls done so far.
func (a *Allocator) Run(
	ctx context.Context, trace *workloads.Trace, depth Depth, progress func(calls int),
) (*alloc.Record, error) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if depth == Full && a.latest.trace == trace {
		return a.latest.record, nil
	}
	a.latest = recording{}
	r := run{program: a.program, trace: trace, detailed: depth == Full, progress: progress}
	r.hang = [...]time.Duration{Glance: glanceLimit, Look: lookLimit, Outline: hangLimit, Full: hangLimit}[depth]
	record, err := r.record(ctx)
	switch {
	case err != nil:
		return nil, err
	case depth == Full:
		a.latest = recording{trace, record}
	case depth == Outline && record.Bug() != nil:
		return r.again(ctx, record), nil
	}
	return record, nil
}
