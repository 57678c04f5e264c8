package formats

import (
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// An mtraceReader reads glibc's MALLOC_TRACE file. After an optional "@ CALLER",
// each line is "+ ADDR SIZE", "- ADDR", "! ADDR SIZE" for a failed realloc, or
// half of a realloc's pair "< OLD" and "> NEW SIZE".
type mtraceReader struct {
	*logReplayer
	old     uint64
	oldLine int               // 0 unless a "<" waits for its ">"
	labels  map[string]string // so that each caller is stored once
}

func newMtrace(b *builder) reader {
	return &mtraceReader{logReplayer: newLogReplayer(b, "glibc"), labels: map[string]string{}}
}

func (r *mtraceReader) read(line string) error {
	if isComment(line) || line[0] == '=' && !strings.Contains(line, "0x") {
		return nil
	}
	caller, op, args := cutCaller(line)
	addrWord, sizeWord := cutWord(strings.ToLower(args))
	addr, addrOK := parseAddress(addrWord)
	size, sizeOK := parseAddress(sizeWord)
	if op != ">" {
		r.abandon()
	}
	switch {
	case !addrOK:
		r.unreadable.note(r.line)
	case op == "+" && sizeOK:
		r.returned(logged{fn: workloads.Malloc, size: size}, addr, r.label(caller))
	case op == "-" && sizeWord == "":
		r.returned(logged{fn: workloads.Free, ptr: addr}, 0, "")
	case op == "<" && sizeWord == "":
		r.old, r.oldLine = addr, r.line
	case op == ">" && sizeOK && r.oldLine > 0:
		r.returned(logged{fn: workloads.Realloc, ptr: r.old, size: size}, addr, r.label(caller))
		r.oldLine = 0
	case op == "!" && sizeOK:
		r.refused(logged{fn: workloads.Realloc, size: size}, r.label(caller))
	default:
		r.unreadable.note(r.line)
	}
	return nil
}

// cutCaller splits a line at its operator. A caller's path may have spaces.
func cutCaller(line string) (caller, op, args string) {
	if line[0] != '@' {
		op, args = cutWord(line)
		return "", op, args
	}
	isSpace := func(c byte) bool { return c == ' ' || c == '\t' }
	for i := len(line) - 2; i > 1; i-- {
		if isSpace(line[i-1]) && isSpace(line[i+1]) && strings.IndexByte("+-<>!", line[i]) >= 0 {
			return strings.TrimSpace(line[1:i]), line[i : i+1], line[i+1:]
		}
	}
	return "", "", ""
}

func (r *mtraceReader) label(caller string) string {
	label, ok := r.labels[caller]
	if !ok {
		label = text.Safe(caller)
		r.labels[caller] = label
	}
	return label
}

func (r *mtraceReader) abandon() {
	if r.oldLine > 0 {
		r.unreadable.note(r.oldLine)
	}
	r.oldLine = 0
}

func (r *mtraceReader) finish() error {
	r.abandon()
	return r.close("a call to mtrace() in main, then LD_PRELOAD=libc_malloc_debug.so.0 MALLOC_TRACE=log ./a.out")
}
