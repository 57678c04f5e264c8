// Package formats reads traces: the native format, malloc-lab .rep files, OSTEP
// exercises, and the logs of valgrind, mtrace and ltrace. The format is told
// from the content. It also writes the native format.
//
// Every reader works on the same decoded lines (lines.go), so that gzip, UTF-16
// and stray characters are dealt with once.
package formats

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// An Error is a reason that a file can't be read. Its text is safe to print.
type Error struct {
	File  string
	Line  int // 0 if the file could not be opened
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Open returns the built-in workload with a name, or else reads that file.
func Open(source string, params workloads.Params) (*workloads.Trace, error) {
	return Progress(nil).Open(source, params)
}

// Read reads a trace in any format, as a stream. Its error is an [*Error].
func Read(name string, r io.Reader) (*workloads.Trace, error) { return Progress(nil).Read(name, r) }

// Progress is given the calls read so far, now and then during a long file. It
// may keep them, and use them from another goroutine.
type Progress func(soFar *workloads.Trace)

const progressEvery = 1 << 14 // calls

// Open is the package's [Open], with progress.
func (p Progress) Open(source string, params workloads.Params) (*workloads.Trace, error) {
	builtin, ok := workloads.Find(source)
	if !ok {
		return p.readFile(source)
	}
	if script, ok := builtin.Script(); ok {
		return Read(source, strings.NewReader(script))
	}
	return builtin.Generate(params), nil
}

func (p Progress) readFile(path string) (*workloads.Trace, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: text.Safe(path), Cause: whyUnopened(path, err)}
	}
	defer file.Close()
	switch info, err := file.Stat(); {
	case err != nil: // reading will say why
	case info.IsDir():
		return nil, &Error{File: text.Safe(path), Cause: "this is a folder, not a trace"}
	case info.Size() > maxBytes:
		return nil, &Error{text.Safe(path), 1, errTooBig.Error()}
	}
	return p.Read(path, file)
}

func whyUnopened(path string, err error) string {
	if !errors.Is(err, fs.ErrNotExist) {
		return errors.Unwrap(err).Error()
	}
	if strings.ContainsAny(path, `./\`) {
		return "no such file"
	}
	var names []string
	for _, builtin := range workloads.Builtins() {
		names = append(names, builtin.Name)
	}
	return "no such file or workload: choose " + text.List(names, "or")
}

// Read is the package's [Read], with progress.
func (p Progress) Read(name string, r io.Reader) (*workloads.Trace, error) {
	return p.readAs(name, r, detect)
}

// A reader takes in one format, line by line.
type reader interface {
	read(line string) error
	finish() error
}

type format func(*builder) reader

func (p Progress) readAs(name string, r io.Reader, choose func([]numberedLine) (format, error)) (*workloads.Trace, error) {
	b := &builder{trace: &workloads.Trace{Name: text.Safe(name)}, line: 1, progress: p}
	b.trace.Heap = workloads.Settings{workloads.KeyDesign: string(alloc.CSAPP)}
	if err := b.build(newLines(r), choose); err != nil {
		return nil, &Error{b.trace.Name, b.line, err.Error()}
	}
	return b.trace, nil
}

// A builder is what every reader writes to.
type builder struct {
	trace    *workloads.Trace
	line     int // the line being read, or to blame
	progress Progress
	reported int // calls, when progress was last called
}

var errTooManyCalls = fmt.Errorf("more than %s calls, which is the limit", text.Int(workloads.MaxCalls))

func (b *builder) build(lines *lines, choose func([]numberedLine) (format, error)) error {
	start := lines.peek(sniffLines)
	if len(start) == 0 && lines.err != nil {
		b.line = lines.number
		return lines.err
	}
	format, err := choose(start)
	if err != nil {
		return err
	}
	r := format(b)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		b.line = line.number
		if err := r.read(line.text); err != nil {
			return err
		}
		if b.tooLong() {
			return errTooManyCalls
		}
		// Reports thin out as the trace grows, since each copies its captions.
		if calls := b.trace.Len(); b.progress != nil && calls >= b.reported+max(progressEvery, b.reported/8) {
			b.reported = calls
			b.progress(b.trace.Branch(calls))
		}
	}
	if lines.err != nil {
		b.line = lines.number
		return lines.err
	}
	if err = r.finish(); err == nil && b.tooLong() {
		return errTooManyCalls
	}
	return err
}

func (b *builder) tooLong() bool {
	return max(b.trace.Len(), len(b.trace.Captions)+len(b.trace.Declarations)) > workloads.MaxCalls
}

// add appends a call on the current line and returns a reference to its result.
func (b *builder) add(c workloads.Call) workloads.Ref {
	c.Line = b.line
	return workloads.ResultOf(b.trace.Append(c))
}

func (b *builder) warn(line int, cause string) {
	b.trace.Warnings = append(b.trace.Warnings, (&Error{b.trace.Name, line, "warning: " + cause}).Error())
}

// A tally counts something that deserves one warning, however often it happens.
type tally struct{ count, firstLine int }

func (t *tally) note(line int) {
	if t.count++; t.count == 1 {
		t.firstLine = line
	}
}

// report warns with a message whose %s is the count and its noun.
func (t *tally) report(b *builder, message, noun string) {
	if t.count > 0 {
		b.warn(t.firstLine, fmt.Sprintf(message, text.Count(t.count, noun)))
	}
}
