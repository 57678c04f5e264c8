package formats

import (
	"strings"

	"heapscope/workloads"
)

// A valgrindReader reads the output of valgrind --trace-malloc=yes. Valgrind
// prints a call and its result separately, so an inner call, a warning or a whole
// error report can come between them.
type valgrindReader struct {
	*recording
	pid         string
	pending     logged // the call that waits for its result
	pendingLine int    // 0 if there is none
}

func newValgrind(b *builder) reader {
	r := &valgrindReader{recording: newRecording(b)}
	r.complete = true
	return r
}

// cutValgrindPrefix finds --PID-- or --TIME PID-- anywhere in a line, since the
// program's own output may not have ended its last line.
func cutValgrindPrefix(line, mark string) (pid, rest string, ok bool) {
	for {
		if _, line, ok = strings.Cut(line, mark); !ok {
			return "", "", false
		}
		line = strings.TrimLeft(line, mark[:1])
		end := 0
		for end < len(line) && (isDigit(line[end]) || end > 0 && strings.IndexByte(":. ", line[end]) >= 0) {
			end++
		}
		rest, closed := strings.CutPrefix(line[end:], mark)
		if closed && end > 0 && isDigit(line[end-1]) && (rest == "" || rest[0] == ' ') {
			return line[strings.LastIndexByte(line[:end], ' ')+1 : end], rest, true
		}
	}
}

func (r *valgrindReader) read(line string) error {
	line = fold(line)
	pid, rest, ok := cutValgrindPrefix(line, "--")
	if !ok {
		return r.readOther(line)
	}
	if r.pid == "" {
		r.pid = pid
	}
	if pid == r.pid {
		r.readCalls(rest)
	} else if strings.Contains(rest, "(") && !strings.Contains(rest, "free(0x0)") {
		r.strangers.note(r.line)
	}
	return nil
}

// readOther takes the banner, error reports and the program's output. If that
// output broke into a call, the result follows without a prefix.
func (r *valgrindReader) readOther(line string) error {
	pid, _, isReport := cutValgrindPrefix(line, "==")
	switch {
	case isReport && r.pid == "":
		r.pid = pid
	case isReport:
	case r.pendingLine > 0 && strings.HasPrefix(line, "= 0x"):
		r.readCalls(line)
	case mentionsCall(line) && (strings.Contains(line, "0x") || strings.Contains(line, "--")):
		r.unreadable.note(r.line)
	}
	return nil
}

// readCalls takes calls and results from a line until something else comes.
func (r *valgrindReader) readCalls(rest string) {
	for rest = skipSpace(rest); rest != ""; rest = skipSpace(rest) {
		if result, ok := strings.CutPrefix(rest, "="); ok && !strings.HasPrefix(result, "=") {
			result, rest = cutWord(result)
			r.readResult(result)
			continue
		}
		name, after, opened := strings.Cut(rest, "(")
		args, after, closed := strings.Cut(after, ")")
		name = strings.TrimSpace(name)
		a, known := findAllocator(name)
		if !known {
			if opened && closed && strings.HasPrefix(name, "mall") { // malloc_usable_size and mallinfo
				r.pendingLine, rest = 0, after
				continue
			}
			r.skipText(rest)
			return
		}
		c, ok := a.parse(args)
		if !ok || !closed {
			r.unreadable.note(r.line)
			return
		}
		r.begin(name, c)
		rest = after
	}
}

// skipText passes over output that is no call, but may end in a call's result.
func (r *valgrindReader) skipText(rest string) {
	if i := strings.LastIndex(rest, " = 0x"); i >= 0 && r.pendingLine > 0 {
		r.readResult(rest[i+3:])
	} else if i >= 0 || mentionsCall(rest) {
		r.unreadable.note(r.line)
	}
}

func (r *valgrindReader) begin(name string, c logged) {
	switch outer := r.pending; {
	case r.pendingLine > 0 && outer.fn == workloads.Realloc && outer.ptr == 0 && c.fn == workloads.Malloc:
		// realloc(0x0,n)malloc(n): one call, with one result.
	case c.fn == workloads.Free:
		// This is also the inner free of realloc(p,0), whose result says nothing.
		if outer.frees() {
			r.pendingLine = 0
		}
		r.returned(c, 0, "")
	case name == "posix_memalign":
		// Newer versions print no result for it. Its block is known by its free.
		r.unplaced = append(r.unplaced, r.newBlock(c, workloads.Ref{}, "").call)
	default:
		r.abandon()
		r.pending, r.pendingLine = c, r.line
	}
}

// abandon gives up on the pending call. A calloc whose product overflows is
// expected to have no result.
func (r *valgrindReader) abandon() {
	const impossible = 1 << 62
	call := workloads.Call{Func: r.pending.fn, Count: r.pending.count, Size: r.pending.size}
	if r.pendingLine > 0 && call.Bytes() < impossible {
		r.unreadable.note(r.pendingLine)
	}
	r.pendingLine = 0
}

func (r *valgrindReader) readResult(word string) {
	addr, ok := parseAddress(word)
	if r.pendingLine == 0 || !ok {
		return
	}
	line := r.line
	r.line = r.pendingLine
	r.returned(r.pending, addr, "")
	r.line, r.pendingLine = line, 0
}

func (r *valgrindReader) finish() error {
	r.abandon()
	return r.close(recordWithValgrind)
}
