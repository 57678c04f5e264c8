package course

import (
	"cmp"
	"slices"

	"heapscope/internal/question"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// A Stop is a frame at which a lesson has something to say.
type Stop struct {
	Kind  StopKind
	At    replay.Position
	Text  string // the caption in force on the stop's line, or the takeaway
	Panes string // the panes asked for on that line

	Ask  question.Kind // This is set only for a question.
	Call int           // the call that is asked about
}

// A StopKind says why a lesson stops.
type StopKind uint8

// The kinds of stop.
const (
	AtPause    StopKind = iota
	AtQuestion          // just before the call that is asked about
	AtResult            // just after it, unless the lesson has a stop of its own there
	AtEnding            // when every call has been played; its frame may be an earlier one
)

// Stops lists the stops of a player's trace in order. The last is always the ending. It may move the
// player.
func Stops(p *replay.Player, withTakeaway bool) (stops []Stop) {
	ending := Stop{Kind: AtEnding, At: replay.After(p.End())}
	var results []Stop
	for _, cue := range p.Trace.Cues {
		stop := Stop{
			At: frameOf(p, cue), Text: lastText(p.Trace.Captions, cue.Captions), Panes: lastText(p.Trace.Panes, cue.Panes),
		}
		switch {
		case cue.Kind == workloads.Pause:
			stops = append(stops, stop)
		case cue.Kind == workloads.Ask && cue.After < p.Trace.Len():
			stop.Kind = AtQuestion
			stop.Ask = question.Kind(cue.Text)
			stop.Call = cue.After + 1
			stops = append(stops, stop)
			results = append(results,
				Stop{Kind: AtResult, At: replay.After(stop.Call), Text: p.Trace.Caption(stop.Call).Text, Panes: stop.Panes})
		case cue.Kind == workloads.Takeaway && withTakeaway:
			ending.Text = cue.Text
			ending.Panes = stop.Panes
			if !endsOnClosing(p, cue) {
				ending.At = stop.At
			}
		}
	}
	return append(withResults(stops, results), ending)
}

func lastText(asides []workloads.Aside, count int) string {
	if count == 0 || count > len(asides) {
		return ""
	}
	return asides[count-1].Text
}

// withResults adds each result that has no pause at its frame already.
func withResults(stops, results []Stop) []Stop {
	taken := map[replay.Position]bool{}
	for _, stop := range stops {
		taken[stop.At] = taken[stop.At] || stop.Kind == AtPause
	}
	var all []Stop
	for _, result := range results {
		if !taken[result.At] {
			all = append(all, result)
			taken[result.At] = true
		}
	}
	all = append(all, stops...)
	slices.SortStableFunc(all, func(a, b Stop) int { return Compare(a.At, b.At) })
	return all
}

// Compare orders two positions by when they are played.
func Compare(a, b replay.Position) int {
	return cmp.Or(cmp.Compare(a.Call, b.Call), cmp.Compare(a.Index, b.Index))
}

// frameOf returns the last frame of the statement before a cue. That is a call, or else an assignment,
// whose frame comes at the start of the next call.
func frameOf(p *replay.Player, cue workloads.Cue) replay.Position {
	at := replay.After(cue.After)
	if cue.Moves <= p.Trace.MovesBefore(cue.After) {
		return at
	}
	p.Seek(replay.Position{Call: cue.After + 1})
	for f := p.Lead().Frame(); 0 < f.Move && f.Move <= cue.Moves; f = p.Lead().Frame() {
		at = f.Position
		p.Forward()
	}
	return at
}

// endsOnClosing reports whether a takeaway is on the trace's last line, and is best shown on the closing
// frame. If a single heap's last call goes wrong, that call's frame has more to show.
func endsOnClosing(p *replay.Player, cue workloads.Cue) bool {
	const mostPrepared = 10_000
	last := p.Trace.Len()
	if cue.After < last || cue.Moves < len(p.Trace.Moves) {
		return false
	}
	p.Prepare(min(last, mostPrepared))
	return len(p.Lanes) > 1 || !p.Faulted(last)
}

// AskedAbout returns the kind of the first question that a trace asks about a call.
func AskedAbout(t *workloads.Trace, call int) (kind question.Kind, asked bool) {
	i := slices.IndexFunc(t.Cues, func(c workloads.Cue) bool { return c.Kind == workloads.Ask && c.After == call-1 })
	if i < 0 || call > t.Len() {
		return "", false
	}
	return question.Kind(t.Cues[i].Text), true
}
