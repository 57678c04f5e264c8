package formats

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// recordedMagic is the first line of what heapscope record writes, before the version.
const recordedMagic = "heapscope recording "

// A recordedReader reads that. docs/record.md has its lines.
type recordedReader struct {
	*logReplayer
	file    string // whose text is being read
	sites   []site // by number, less 1
	started bool
	ended   bool
}

type site struct {
	line  int
	label string
}

func newRecorded(b *builder) reader {
	r := &recordedReader{logReplayer: newLogReplayer(b, "")}
	r.complete = true
	return r
}

func (r *recordedReader) read(line string) error {
	word, rest := cutWord(line)
	word = strings.ToLower(word)
	switch {
	case isComment(line):
		return nil
	case !r.started:
		r.started = true
		if strings.Join(strings.Fields(fold(line)), " ") != recordedMagic+"1" {
			return fmt.Errorf("%s is from a later heapscope: this one reads version 1", text.Quote(line))
		}
		return nil
	case r.ended:
		return errors.New("the recording goes on after its end")
	case word == "site":
		return r.readSite(rest)
	case strings.HasPrefix(rest, `"`):
		value, err := strconv.Unquote(rest)
		if err != nil {
			return fmt.Errorf("%s is not a whole string in quotes", text.Quote(rest))
		}
		return r.readText(word, value)
	}
	return r.readCall(word, rest)
}

func (r *recordedReader) readText(word, value string) error {
	t, safe := r.trace, text.Safe(value)
	switch word {
	case "allocator":
		t.Allocator = text.Clip(safe, 60)
	case "file":
		r.file = text.Clip(safe, 200)
		if t.Sources == nil {
			t.Sources = map[string][]string{}
		}
		t.Sources[r.file] = nil
	case "|":
		if r.file == "" {
			return errors.New("a line of source comes before its file")
		}
		t.Sources[r.file] = append(t.Sources[r.file], value)
	case "warning":
		t.Warnings = append(t.Warnings, t.Name+": warning: "+safe)
	case "end":
		t.Ending, r.ended = text.Clip(safe, 300), true
	default:
		return fmt.Errorf("a recording has no line like %s", text.Quote(word))
	}
	return nil
}

// readSite takes the next site, which is a line of the latest file.
func (r *recordedReader) readSite(rest string) error {
	numberWord, lineWord := cutWord(rest)
	number, _ := strconv.Atoi(numberWord)
	line, err := strconv.ParseInt(lineWord, 10, 32)
	if err != nil || line < 1 || number != len(r.sites)+1 || r.file == "" {
		return fmt.Errorf(`expected "site %d LINE", after a file`, len(r.sites)+1)
	}
	r.sites = append(r.sites, site{int(line), fmt.Sprint(r.file, ":", line)})
	return nil
}

// recordedCalls has how many numbers follow each call's site. An allocation may have one more.
var recordedCalls = map[string]struct {
	fn      workloads.Func
	numbers int
}{
	"malloc": {workloads.Malloc, 2}, "calloc": {workloads.Calloc, 3}, "realloc": {workloads.Realloc, 3},
	"free": {workloads.Free, 1}, "store": {workloads.Store, 2}, "load": {workloads.Load, 2},
}

func (r *recordedReader) readCall(name, rest string) error {
	kind, ok := recordedCalls[name]
	var numbers [5]uint64
	count := 0
	for word := ""; ok && rest != "" && count < len(numbers); count++ {
		word, rest = cutWord(rest)
		numbers[count], ok = parseAddress(strings.ToLower(word))
	}
	extra := count - 1 - kind.numbers
	if !ok || rest != "" || extra != 0 && (extra != 1 || !kind.fn.Allocates()) || numbers[0] > uint64(len(r.sites)) {
		return fmt.Errorf("this %s line is garbled or cut short", text.Quote(name))
	}
	label := ""
	if numbers[0] > 0 {
		at := r.sites[numbers[0]-1]
		defer func(line int) { r.line = line }(r.line)
		r.line, label = at.line, at.label
	}
	c, args := logged{fn: kind.fn}, numbers[1:count]
	switch kind.fn {
	case workloads.Store, workloads.Load:
		r.add(workloads.Call{Func: kind.fn, Ptr: r.intendedBlock(args[0]), Size: args[1], Label: label})
		return nil
	case workloads.Malloc:
		c.size = args[0]
	case workloads.Calloc:
		c.count, c.size = args[0], args[1]
	case workloads.Realloc:
		c.ptr, c.size = args[0], args[1]
	default:
		c.ptr = args[0]
	}
	calls := r.trace.Len()
	r.returned(c, args[kind.numbers-1], label)
	if extra > 0 && r.trace.Len() > calls {
		r.trace.SetAddress(r.trace.Len(), args[len(args)-1])
	}
	return nil
}

func (r *recordedReader) finish() error {
	if !r.ended {
		r.warn(r.line, "the recording has no end line, so it may have been cut short")
	}
	r.report()
	if r.trace.Sources != nil { // so only the program's own calls were kept
		r.trace.Buffer = 0
	}
	return nil
}
