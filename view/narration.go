package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

const narrationRows = 3

// narration is the trace's caption, then the frame's sentence.
func (p *painter) narration(width int) [][]span {
	sentence := wrap(width, p.sentence()...)
	caption := wrap(width, p.caption()...)
	if printed := p.printedLine(width); printed != nil {
		caption = [][]span{printed}
	}
	if room := max(1, narrationRows+2-len(sentence)); len(caption) > room {
		caption = caption[:room]
		caption[room-1] = append(caption[room-1], in(accent, "…"))
	}
	return slices.Concat(caption, sentence)
}

func (p *painter) caption() []span {
	if p.Quiz != nil && p.Quiz.Verdict.Text != "" {
		return []span{p.Quiz.Verdict.span()}
	}
	call := max(1, p.frame.Call)
	caption := p.Player.Caption()
	firstTyped := p.Player.Trace.Len() - p.Typed
	switch {
	case caption.Text == "" || p.Quiz != nil: // a caption may give the answer away
		return nil
	case p.frame.Step == replay.Closing && (caption.After < call-1 || p.captionsAMove(caption)), call > firstTyped &&
		caption.After < firstTyped:
		return nil // it is about calls that are over
	case p.OffScript:
		return []span{in(dim, "(Written for "+cmp.Or(p.Script, "another heap")+":) "+caption.Text)}
	}
	return []span{boldIn(accent, caption.Text)}
}

// captionsAMove reports whether the last caption was for an assignment after the last call.
func (p *painter) captionsAMove(caption workloads.Aside) bool {
	t := p.Player.Trace
	return len(t.Moves) > t.MovesBefore(t.Len()) && t.CaptionAt(t.Len()+1, len(t.Moves)) == caption
}

func (n Notice) span() span {
	if n.Bad {
		return boldIn(bad, n.Text)
	}
	return boldIn(good, n.Text)
}

func (p *painter) sentence() []span {
	switch {
	case p.Notice.Text != "":
		return []span{p.Notice.span()}
	case p.Scene == CompareScene:
		return p.comparison()
	}
	return append(p.statement(), p.frameSentence()...)
}

// statement is the call that is being made, if one is.
func (p *painter) statement() []span {
	_, statement, round := p.place()
	if statement == "" {
		return nil
	}
	return []span{boldIn(p.Theme.callInk(), text.Clip(statement, 44)), in(accent, round), in(faint, "│")}
}

func (p *painter) frameSentence() []span {
	if p.frame.Step != replay.Faulted && p.Brief && p.frame.Brief != "" {
		return []span{in(plain, p.frame.Brief)}
	}
	if p.frame.Refusal > 0 {
		where := p.Player.Trace.Where(p.Player.Trace.Refusals[p.frame.Refusal-1].Call)
		return []span{boldIn(bad, "✗ failed, "+where+":"), in(strong, p.frame.Sentence)}
	}
	if p.frame.Step != replay.Faulted {
		return p.withLeak()
	}
	o := p.frame.Outcome
	if bug := o.Fault.Bug; bug != nil {
		heading := "✗ " + string(bug.Kind)
		if bug.Site.Line > 0 {
			heading += " in " + bug.Site.String()
		}
		return []span{boldIn(bad, heading+":"), in(strong, p.frame.Sentence)}
	}
	return append([]span{boldIn(bad, fmt.Sprintf("✗ %s, %s:", o.Fault.Kind, p.Player.Trace.Where(o.Call)))},
		p.withLeak()...)
}

// withLeak is the frame's sentence, with the moment of a leak picked out.
func (p *painter) withLeak() []span {
	const word = "Leaked:"
	at := strings.LastIndex(p.frame.Sentence, word)
	if p.frame.Lost == 0 || at < 0 {
		return []span{in(strong, p.frame.Sentence)}
	}
	return []span{in(strong, p.frame.Sentence[:at]), boldIn(bad, p.frame.Sentence[at:])}
}

func (p *painter) titles() []string {
	if p.Cache.titles == nil {
		p.Cache.titles = workloads.Titles(p.Player.Heaps())
	}
	return p.Cache.titles
}
