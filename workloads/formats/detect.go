package formats

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// sniffLines is how far detect looks, since a log may start with the program's
// own output.
const sniffLines = 1000

var (
	ltraceLine = regexp.MustCompile(`^(\+\+\+ (exited|killed)|` +
		`[^\s=;(]+( new| delete)?(\[\])?\([^#/;]*\) += (0x|-?\d|<void>|nil|")|` +
		`.*<(unfinished|no return) \.\.\.>$)`)
	mtraceLine = regexp.MustCompile(`^(= +(start|end)$|(@ .* )?[-+<>!] +(0x[0-9a-f]+|\(nil\))( |$))`)
	ostepLine  = regexp.MustCompile(`^(ptr\[\d+\] *= *alloc\(|baseaddr +\d|listorder +\w)`)
	ostepList  = regexp.MustCompile(`^(-a *|alloclist +)?["']?[-+]\d+ *(,|["']?$)`)
	repLine    = regexp.MustCompile(`^(\d[\d,. ]*(#|$)|[arf] +-?\d)`)
)

// detect tells the format from a file's first lines. A line that only one tool
// writes decides it; failing that, the first line does.
func detect(start []numberedLine) (format, error) {
	significant := withoutComments(start)
	if len(significant) > 0 && isHeapLine(significant[0]) {
		return newNative, nil
	}
	for _, line := range significant {
		if format := signature(line); format != nil {
			return format, nil
		}
	}
	switch {
	case looksBinary(start):
		return nil, errBinary
	case len(significant) == 0 && len(start) < sniffLines:
		return nil, errors.New("there are no calls here: the file is empty, or all comments")
	case len(significant) == 0:
		return undecided, nil
	}
	return byFirstLine(significant[0]), nil
}

func isHeapLine(line string) bool {
	directive, rest := cutDirective(line)
	design, _ := cutWord(rest)
	return directive == "holes" && design != "" ||
		directive == "heap" && slices.Contains(alloc.Designs(), alloc.Design(design))
}

func signature(line string) format {
	for _, comment := range []string{" //", " /*", " # "} {
		line, _, _ = strings.Cut(line, comment)
	}
	_, _, isValgrind := cutValgrindPrefix(line, "==")
	_, _, isValgrindCall := cutValgrindPrefix(line, "--")
	_, call := cutLtracePrefix(line)
	switch {
	case strings.HasPrefix(line, "say ") || strings.Contains(line, "strcpy") && !strings.Contains(line, " = 0x"):
		return nil // a caption or a string may quote anything
	case isValgrind || isValgrindCall:
		return newValgrind
	case strings.ContainsAny(line[:1], "=@-+<>!") && mtraceLine.MatchString(line):
		return newMtrace
	case strings.ContainsAny(line[:1], "pbl") && ostepLine.MatchString(line):
		return newOSTEP
	case (strings.Contains(call, ") ") || strings.Contains(call, "...>")) && ltraceLine.MatchString(call):
		return newLtrace
	}
	return nil
}

func byFirstLine(line string) format {
	switch {
	case repLine.MatchString(line):
		return newRep
	case ostepList.MatchString(line):
		return newOSTEP
	}
	return newNative
}

// fold makes a line comparable whatever its letter case and tabs.
func fold(line string) string { return strings.ReplaceAll(strings.ToLower(line), "\t", " ") }

func isComment(line string) bool {
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//")
}

// withoutComments returns the folded lines that are not comments.
func withoutComments(start []numberedLine) (significant []string) {
	inComment := false
	for _, line := range start {
		switch opens := strings.HasPrefix(line.text, "/*"); {
		case inComment || opens:
			_, after, closes := strings.Cut(line.text, "*/")
			if inComment = !closes; strings.TrimSpace(after) != "" {
				significant = append(significant, fold(strings.TrimSpace(after)))
			}
		case !isComment(line.text):
			significant = append(significant, fold(line.text))
		}
	}
	if inComment && len(significant) == 0 {
		return []string{"/*"} // the native reader will say that it never ends
	}
	return significant
}

func looksBinary(start []numberedLine) bool {
	controls, total := 0, 0
	for _, line := range start {
		for _, r := range line.text {
			if total++; r != '\t' && r != '\x1b' && text.Unsafe(r) {
				controls++
			}
		}
	}
	return controls > 8 && controls*20 > total ||
		slices.ContainsFunc(start, func(line numberedLine) bool { return strings.Contains(line.text, "\x00\x00") })
}

// undecided reads past a very long opening comment, then decides by one line.
func undecided(b *builder) reader { return &lateReader{builder: b} }

type lateReader struct {
	*builder
	chosen reader
}

func (r *lateReader) read(line string) error {
	if r.chosen == nil {
		if isComment(line) {
			return nil
		}
		format := signature(fold(line))
		if format == nil {
			format = byFirstLine(fold(line))
		}
		r.chosen = format(r.builder)
	}
	return r.chosen.read(line)
}

func (r *lateReader) finish() error {
	if r.chosen == nil {
		return errors.New("there are no calls here: the file is all comments")
	}
	return r.chosen.finish()
}
