package cc

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"heapscope/alloc"
	"heapscope/workloads"
)

// The limits on a run.
const (
	hangLimit   = 2 * time.Second // of processor time, for a call
	lookLimit   = 100 * time.Millisecond
	glanceLimit = 8 * time.Millisecond
	runLimit    = 10 * time.Minute
	outputCap   = 4 << 20
	spareMemory = 2 << 30 // of address space, beside the heap

	detailEvents = 6_000_000 // after these, only the blocks are followed
)

// A run is one go of a program at a trace.
type run struct {
	*program
	trace    *workloads.Trace
	detailed bool
	hang     time.Duration
	progress func(calls int)
}

// An ending is what the child left behind.
type ending struct {
	report
	events, output *os.File
	process        *os.ProcessState
	stuck          bool // it had to be killed
	capacity       uint64
}

func (r run) orders() orders {
	calls := uint64(r.trace.Len())
	o := orders{
		AllEvents: 1_000_000 + 8*calls, HangMillis: uint64(r.hang.Milliseconds()), OutputCap: outputCap,
		Cap: uint64(r.memoryCap()), InitSize: uint64(r.initSize()),
		ArrayAt: r.array.at, ArraySize: r.array.size, ArrayBefore: r.array.before, ArrayAfter: r.array.after,
	}
	if r.detailed && !r.system {
		o.DetailEvents = detailEvents
		o.ReadsKept = max(1, min(lastReads, 100_000/(calls+1)))
		o.AllEvents += detailEvents
	}
	if r.hasSegment() {
		o.Segment = 1
	}
	if r.usesSbrk || r.hasSegment() {
		const pages = 64 << 10
		o.MapStart = (o.Cap/pages + 1) * pages
	}
	if r.system {
		o.System = 1
	}
	if r.pointerSize == 8 { // a 32-bit program is held by its address space
		o.LimitMemory = spareMemory
	}
	return o
}

// execute runs the child, and lets read look at its files before they are removed.
func (r run) execute(ctx context.Context, read func(ending) error) (report, error) {
	dir, err := os.MkdirTemp(r.dir, "run-")
	if err != nil {
		return report{}, err
	}
	defer os.RemoveAll(dir)
	var files [3]*os.File
	for i, name := range []string{".orders", ".events", ".output"} {
		files[i], err = os.Create(filepath.Join(dir, name))
		if err != nil {
			return report{}, err
		}
		defer files[i].Close()
		os.Remove(files[i].Name()) // so that the allocator can't come across it
	}
	head := r.orders()
	e := ending{events: files[1], output: files[2], capacity: head.AllEvents}
	err = cmp.Or(writeOrders(files[0], head, r.trace), e.events.Truncate(eventsAt+eventSize*int64(head.AllEvents)))
	if err != nil {
		return report{}, err
	}
	cmd := exec.Command(r.command[0], r.command[1:]...)
	cmd.Dir = dir
	cmd.Stdout = e.output
	cmd.Stderr = e.output
	cmd.ExtraFiles = files[:2]
	done, err := r.work.start(cmd)
	if err != nil {
		return report{}, err
	}
	if err := r.supervise(ctx, cmd.Process, done, &e); err != nil {
		return report{}, err
	}
	if r.work.isClosed() { // so the child's end was not its own doing
		return report{}, errClosed
	}
	e.process = cmd.ProcessState
	e.readHead()
	if e.State == starting && e.Events == 0 && e.Anchor == 0 {
		return report{}, fmt.Errorf("%s didn't start (%s): %s", r.name, e.process, strings.TrimSpace(e.printed(0, 300)))
	}
	if read != nil {
		err = read(e)
	}
	return e.report, err
}

func (e *ending) readHead() {
	_ = binary.Read(io.NewSectionReader(e.events, 0, eventsAt), native, &e.report)
}

func (e *ending) printed(at, size int) string {
	data := make([]byte, max(0, min(size, outputCap-at)))
	n, _ := e.output.ReadAt(data, int64(at))
	return string(data[:n])
}

// supervise waits for the child. The driver times itself, but that doesn't catch a call
// that sleeps or waits, nor one that has broken the driver. Time is counted in beats, so
// that none passes while the machine sleeps.
func (r run) supervise(ctx context.Context, child *os.Process, done <-chan error, e *ending) (err error) {
	const beat = 50 * time.Millisecond
	patience := 2*r.hang + time.Second
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	var spent, still time.Duration
	for latest := uint64(0); err == nil && !e.stuck; {
		select {
		case <-done:
			return nil
		case <-ctx.Done():
			err = ctx.Err()
			continue
		case <-ticker.C:
		}
		spent, still = spent+beat, still+beat
		e.readHead()
		if e.Call > latest && e.Call <= uint64(r.trace.Len()) || e.Anchor == 0 && spent < 10*time.Second {
			latest, still = e.Call, 0
		}
		if r.progress != nil {
			r.progress(int(latest))
		}
		if still >= patience && still-beat < patience {
			askWhere(child)
		}
		e.stuck = still > patience+5*beat
		if spent > runLimit {
			err = fmt.Errorf("%s has made only %d calls of %s in ten minutes, which is the limit", r.name,
				latest, r.trace.Name)
		}
	}
	killGroup(child)
	<-done
	return err
}

func (r run) record(ctx context.Context) (record *alloc.Record, err error) {
	_, err = r.execute(ctx, func(e ending) (err error) {
		record, err = transcribe(r, e)
		return err
	})
	return record, err
}

// again runs up to a bug in full, to learn what led to it. An allocator that does
// something else this time keeps its first record.
func (r run) again(ctx context.Context, first *alloc.Record) *alloc.Record {
	bug := first.Bug()
	r.detailed, r.progress = true, nil
	r.trace = r.trace.Branch(min(bug.Calls(), r.trace.Len()))
	if bug.Kind == alloc.Hang {
		r.hang = lookLimit // it has been timed once
	}
	second, err := r.record(ctx)
	if again := second.Bug(); err != nil || again == nil || again.Kind != bug.Kind || again.Call != bug.Call {
		return first
	}
	return second
}
