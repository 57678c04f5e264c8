package subset

import (
	"slices"
	"strings"

	"heapscope/internal/text"
)

// This file guesses what was meant by a statement that can't be read.

// nearestFunction returns the function whose name a word is, or is a slip of the finger away from.
func nearestFunction(word string) (name string, found bool) {
	if len(word) > 2*len("reallocarray") {
		return "", false
	}
	fewest := 3
	if len(word) < len("malloc") {
		fewest = 2
	}
	for _, f := range library {
		if edits := text.EditDistance(strings.ToLower(word), f.name); edits < fewest {
			name, fewest = f.name, edits
		}
	}
	return name, name != ""
}

// refuseUnknownFunction suggests a function with a similar name, if there is one.
func refuseUnknownFunction(name token) {
	if meant, found := nearestFunction(name.text); found {
		refuse(int(name.line), "unknown function %s: did you mean %s?", text.Quote(name.text), meant)
	}
	refuse(int(name.line), "unknown function %s: a trace has malloc, calloc, realloc, free and a few more; "+
		"for a whole program, use: heapscope record FILE.c", text.Quote(name.text))
}

// refuseMissingBrackets refuses a call that is written like "malloc 10" or "p = malloc 10". It returns
// if the statement at the parser's position doesn't look like that.
func (p *parser) refuseMissingBrackets() {
	line := p.tokens[p.at:]
	line = line[:slices.IndexFunc(line, func(t token) bool { return t.kind == endToken || t.is(";") })]
	at := 0
	if len(line) > 1 && line[1].is("=") {
		at = 2
	}
	if len(line) < at+2 || line[at].kind != wordToken || line[at+1].kind == markToken {
		return
	}
	name, found := nearestFunction(line[at].text)
	if !found {
		return
	}
	target := ""
	if at > 0 {
		target = line[0].text + " = "
	} else if (&call{function: name}).allocates() {
		target = "p = "
	}
	refuse(p.here(), "a call needs brackets: did you mean %s%s(%s)?", target, name,
		text.Safe(text.Clip(spell(line[at+1:]), 40)))
}

// refuseCueInLoop explains why a lesson's directive was not understood.
func (p *parser) refuseCueInLoop() {
	if word := p.peek(0); p.loops > 0 && slices.ContainsFunc([]string{"title", "pause", "ask", "takeaway"}, word.isWord) {
		refuse(p.here(), "%s can't be inside a loop", word.text)
	}
}
