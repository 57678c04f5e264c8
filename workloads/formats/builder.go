package formats

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// A reader takes in one format, line by line.
type reader interface {
	read(line string) error
	finish() error
}

type format func(*builder) reader

// A chooser tells the format from a file's first lines.
type chooser func([]numberedLine) (format, error)

func (p Progress) readAs(name string, r io.Reader, choose chooser) (*workloads.Trace, error) {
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
	lines    *lines
	overlong *warningCounter // If this is set, a line that is too long is not an error. It is counted, if it has a call.
	progress Progress
	reported int // calls, when progress was last called
}

var errTooManyCalls = fmt.Errorf("more than %s calls, which is the limit", text.Int(workloads.MaxCalls))

func (b *builder) build(lines *lines, choose chooser) error {
	start := lines.peek(sniffLines)
	if len(start) == 0 && lines.err != nil {
		b.line = lines.number
		return lines.err
	}
	format, err := choose(start)
	if i := slices.IndexFunc(start, func(l numberedLine) bool { return l.long != nil }); err != nil && i >= 0 {
		b.line = start[i].number
		return start[i].long.error
	} else if err != nil {
		return err
	}
	b.lines = lines
	r := format(b)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		b.line = line.number
		if line.long != nil && b.overlong == nil {
			return line.long.error
		} else if line.long != nil && line.long.hasCall {
			b.overlong.note(b.line)
		}
		if err := r.read(line.text); lines.err != nil && len(lines.ahead) == 0 && errors.Is(err, ErrUnfinished) {
			break // The line was cut short by that error.
		} else if err != nil {
			return err
		}
		if b.tooLong() {
			return errTooManyCalls
		}
		// Progress is reported less often as the trace grows, since each report copies its captions.
		if calls := b.trace.Len(); b.progress != nil && calls >= b.reported+max(progressEvery, b.reported/8) {
			b.reported = calls
			b.progress(b.trace.Branch(calls))
		}
	}
	if lines.err != nil {
		b.line = lines.number
		return lines.err
	}
	err = r.finish()
	if err == nil && b.tooLong() {
		return errTooManyCalls
	}
	return err
}

func (b *builder) tooLong() bool {
	t := b.trace
	return max(t.Len(), len(t.Captions)+len(t.Panes)+len(t.Declarations)+len(t.Refusals)) > workloads.MaxCalls
}

// add appends a call on the current line and returns a reference to its result.
func (b *builder) add(c workloads.Call) workloads.Ref {
	c.Line = b.line
	return workloads.ResultOf(b.trace.Append(c))
}

// onLine does something on behalf of an earlier line.
func (b *builder) onLine(line int, do func()) {
	now := b.line
	b.line = line
	do()
	b.line = now
}

func (b *builder) warn(line int, cause string) {
	b.trace.Warnings = append(b.trace.Warnings, (&Error{b.trace.Name, line, "warning: " + cause}).Error())
}

// A warningCounter counts something that deserves one warning, however often it happens.
type warningCounter struct{ count, firstLine int }

func (t *warningCounter) note(line int) {
	t.count++
	if t.count == 1 {
		t.firstLine = line
	}
}

// report warns with a message whose %s is the count and its noun.
func (t *warningCounter) report(b *builder, message, noun string) {
	if t.count > 0 {
		b.warn(t.firstLine, fmt.Sprintf(message, text.Count(t.count, noun)))
	}
}
