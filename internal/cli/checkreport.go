package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// A checkReport prints a check as it goes, or keeps it for one JSON object at the end.
type checkReport struct {
	*checker
	out       io.Writer // the text, which goes nowhere under --format json
	nameWidth int
	left      int // traces
	objects   []json.RawMessage
	warnings  []string
	blocks    int // handed out, in all
	calls     int
}

func newCheckReport(c *checker, traces []*workloads.Trace) *checkReport {
	r := &checkReport{checker: c, out: c.cmd.OutOrStdout(), nameWidth: len("trace"), left: len(traces)}
	if c.format == jsonFormat {
		r.out = io.Discard
	}
	for _, trace := range traces {
		r.nameWidth = max(r.nameWidth, len(trace.Name))
	}
	fmt.Fprintf(r.out, "%s: %s\n\n", text.Safe(c.built[0].Name()), c.built[0].Describe())
	r.row("trace", "calls", "NULLs", "peak util.", "result")
	return r
}

func (c *checkReport) row(name, calls, failed, utilization, result string) {
	fmt.Fprintf(c.out, "  %-*s %8s %6s %11s  %s\n", c.nameWidth, text.Safe(name), calls, failed, utilization, result)
}

func (c *checkReport) add(r *tallyingRunner) {
	s := r.Heap.Stats()
	c.left = c.left - 1
	c.blocks += s.Mallocs
	c.calls += s.Calls
	utilization, result := fmt.Sprintf("%.1f%%", 100*s.Utilization()), "ok"
	if bug := r.bug(); bug != nil {
		utilization, result = "", string(bug.Kind)
	} else if mistakes := r.faults - s.Failed; mistakes > 0 && len(c.sources) > 0 {
		result += ", without " + text.Count(mistakes, "bad call") + " of the trace's own"
	}
	c.row(r.Trace.Name, text.Int(s.Calls), text.Int(s.Failed), utilization, result)
	for _, warning := range r.warnings() {
		gist, _, _ := strings.Cut(warning, ", first in")
		if !slices.ContainsFunc(c.warnings, func(w string) bool { return strings.HasPrefix(w, gist) }) {
			c.warnings = append(c.warnings, warning+" of the trace "+text.Safe(r.Trace.Name))
		}
	}
	if c.format == jsonFormat {
		var object bytes.Buffer
		w := bufio.NewWriter(&object)
		jsonReport(w, r, false)
		w.Flush()
		c.objects = append(c.objects, object.Bytes())
	}
}

func (c *checkReport) printWarnings() {
	if c.left > 0 {
		fmt.Fprintf(c.out, "  %s not run\n", text.Count(c.left, "more trace"))
	}
	for _, warning := range c.warnings {
		fmt.Fprintf(c.out, "\nWarning: %s\n", warning)
	}
}

func (c *checkReport) passed() error {
	c.printWarnings()
	if c.blocks == 0 {
		fmt.Fprintln(c.out,
			"\nNo call returned a block, so there was nothing to check. Does it need an --entry init=NAME?")
	} else {
		fmt.Fprintf(c.out, "\nNo bug found in %s.\n", text.Count(c.calls, "call"))
	}
	return c.printJSON(nil)
}

func (c *checkReport) failed(first *tallyingRunner) {
	c.printWarnings()
	fmt.Fprintf(c.out, "\nThe first bug is in the trace %s.\n", text.Safe(first.Trace.Name))
	printBug(c.out, first)
	printOutput(c.out, first.Heap.Config().Record, first.Trace.Len(), 5)
}

func (c *checkReport) shrunk(small job) error {
	lines, bug := small.statements(), small.heaps[0].Record.Bug()
	where := ""
	if bug.Site.Line > 0 {
		where = " (in " + text.Safe(bug.Site.String()) + ")"
	}
	fmt.Fprintf(c.out, "\nThe shortest trace found with this kind of bug%s has %s:\n\n", where,
		text.Count(small.trace.Len(), "call"))
	small.printCalls(c.out)
	fmt.Fprintf(c.out, "\nWatch it happen, and step back from it with the left arrow:\n\n  %s\n",
		text.Safe(c.playerCommand(lines, small.trace.Len())))
	return c.printJSON(new(strings.Join(lines, "\n") + "\n"))
}

// playerCommand opens the player on some statements, with no file needed.
func (c *checkReport) playerCommand(statements []string, at int) string {
	statements = slices.DeleteFunc(slices.Clone(statements), func(s string) bool {
		return strings.HasPrefix(s, "say ")
	})
	words := []string{"echo", shellWord(strings.Join(statements, "; "))}
	if strings.Contains(words[1], `\`) { // which some shells' echo would read
		words[0] = `printf '%s\n'`
	}
	words = append(words, "| heapscope -")
	flag := func(name, value string) {
		if value != "" {
			words = append(words, "--"+name+"="+shellWord(value))
		}
	}
	for _, path := range c.own.Paths {
		flag("allocator", path)
	}
	flag("cflags", strings.Join(c.own.Flags, " "))
	flag("entry", c.own.Entries.String())
	flag("size", c.settings[workloads.KeySize])
	return fmt.Sprintf("%s --at %d --paused", strings.Join(words, " "), at)
}

var plainWord = regexp.MustCompile(`^[\w./,=+-]+$`)

// shellWord quotes text so that a shell takes it as one word, and runs none of it.
func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

func (c *checkReport) printJSON(shrunk *string) error {
	if c.format != jsonFormat {
		return nil
	}
	encoder := json.NewEncoder(c.cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Version int               `json:"version"`
		Traces  []json.RawMessage `json:"traces"`
		Shrunk  *string           `json:"shrunk"`
	}{jsonVersion, c.objects, shrunk})
}
