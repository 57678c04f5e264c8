package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/lazy"
	"heapscope/internal/question"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file reads the directives that make a native trace a lesson.

var (
	// continuesC matches what could follow a variable or a type in a statement, as in "title[0] = 'A'" or
	// "title t = malloc(8)".
	continuesC    = lazy.Regexp(`^([-+*/%&|^<>=.,;(\[#]|[\pL\w]+[ \t]*(=[^=]|=$|/\*))`)
	onlyWords     = lazy.Regexp(`^(\pL[\pL, \t-]*)?;?[ \t]*($|#|//)`)
	closedComment = lazy.Regexp(`/\*.*?\*/`)
)

// cutLessonDirective recognises title, show, pause, ask and takeaway. A trace may also use those words as
// names, so a line that could be C is left alone.
func cutLessonDirective(line string) (directive, rest string) {
	word, rest := cutWord(line)
	if len(word) > len("takeaway") {
		return "", line
	}
	switch word = strings.ToLower(word); word {
	case "title", "takeaway":
		if code := withoutClosedComments(rest); code != "" && !continuesC().MatchString(code) {
			return word, rest
		}
	case "show", "ask", "pause", "pause;":
		if onlyWords().MatchString(withoutClosedComments(rest)) {
			return strings.TrimSuffix(word, ";"), rest
		}
	}
	return "", line
}

func withoutClosedComments(line string) string {
	return strings.TrimSpace(closedComment().ReplaceAllString(line, " "))
}

// readLessonDirective reports whether the line was one.
func (r *nativeReader) readLessonDirective(line string) (bool, error) {
	directive, rest := cutLessonDirective(line)
	if directive == "" || r.c.Defines(line[:len(directive)]) {
		return false, nil
	}
	switch directive {
	case "title":
		return true, r.setTitle(r.withoutComments(rest, true))
	case "takeaway":
		return true, r.addTakeaway(r.withoutComments(rest, true))
	case "show":
		return true, r.show(r.withoutComments(rest, false))
	case "ask":
		return true, r.addQuestion(wordsOf(r.withoutComments(rest, false)))
	}
	if len(wordsOf(r.withoutComments(rest, false))) > 0 {
		return true, errors.New("pause takes no words: put them in a say line before it")
	}
	r.addCue(workloads.Pause, "")
	return true, nil
}

func wordsOf(list string) []string {
	return strings.FieldsFunc(strings.ToLower(list), func(c rune) bool { return strings.ContainsRune(" \t,;", c) })
}

// show asks for some panes, for the calls that follow. "show none" asks for no more.
func (r *nativeReader) show(list string) error {
	names := slices.DeleteFunc(wordsOf(list), func(name string) bool { return name == "none" })
	for i, name := range names {
		if !slices.Contains(workloads.Panes(), workloads.Pane(name)) {
			return fmt.Errorf("unknown pane %s: choose %s, or none", text.Quote(name), text.List(workloads.Panes(), "or"))
		}
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("the pane %s is named twice", name)
		}
	}
	r.trace.Panes = append(r.trace.Panes, workloads.Aside{After: r.trace.Len(), Text: strings.Join(names, " ")})
	return nil
}

func (r *nativeReader) setTitle(title string) error {
	const longest = 100
	if r.trace.Title != "" && !r.typed {
		return errors.New("there can be one title line")
	}
	r.trace.Title = text.Safe(text.Clip(title, longest))
	return nil
}

// addTakeaway joins two takeaway lines in a row, as say does.
func (r *nativeReader) addTakeaway(words string) error {
	t := r.trace
	earlier := slices.IndexFunc(t.Cues, func(c workloads.Cue) bool { return c.Kind == workloads.Takeaway })
	if earlier >= 0 {
		first := t.Cues[earlier]
		inARow := earlier == len(t.Cues)-1 && first.After == t.Len() && first.Moves == len(t.Moves)
		switch {
		case r.typed: // It replaces the earlier one.
		case inARow:
			words = first.Text + " " + words
		default:
			return fmt.Errorf("a lesson has one takeaway, and there is one on line %d", first.Line)
		}
		t.Cues = slices.Delete(t.Cues, earlier, earlier+1)
	}
	r.addCue(workloads.Takeaway, text.Safe(text.Clip(words, longestCaption)))
	return nil
}

func (r *nativeReader) addQuestion(words []string) error {
	if len(words) != 1 || !slices.Contains(question.Kinds(), question.Kind(words[0])) {
		return fmt.Errorf("ask takes one kind of question: choose %s", text.List(question.Kinds(), "or"))
	}
	r.addCue(workloads.Ask, words[0])
	return nil
}

func (r *nativeReader) addCue(kind workloads.CueKind, words string) {
	t := r.trace
	t.Cues = append(t.Cues, workloads.Cue{
		Kind: kind, Text: words, Line: r.line, After: t.Len(), Captions: len(t.Captions), Panes: len(t.Panes),
		Place: workloads.Place{Declarations: len(t.Declarations), Moves: len(t.Moves)},
	})
}

// cueFollowsCaption reports whether the player will stop between the last caption and the next line.
func (r *nativeReader) cueFollowsCaption() bool {
	cues := r.trace.Cues
	return len(cues) > 0 && cues[len(cues)-1].Captions == len(r.trace.Captions)
}

// checkQuestions makes sure that each question suits the call after it.
func (r *nativeReader) checkQuestions() error {
	for _, cue := range r.trace.Cues {
		switch {
		case cue.Kind != workloads.Ask:
		case cue.After < r.trace.Len():
			if err := question.Kind(cue.Text).Check(r.trace.Call(cue.After + 1).Func); err != nil {
				r.line = cue.Line
				return err
			}
		case !r.typed:
			r.warn(cue.Line, "no call follows this ask, so there is nothing to ask about")
		}
	}
	return nil
}
