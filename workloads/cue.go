package workloads

import "slices"

// A Cue is a line of a lesson that tells the player to stop: a pause, a question or the takeaway.
type Cue struct {
	Kind CueKind
	Text string // the kind of question, or the takeaway's words
	Line int

	// These count what comes before the cue in the trace's text. After counts the calls.
	After, Captions, Panes int
	Place
}

// A CueKind is the directive that makes a cue.
type CueKind string

// The kinds of cue.
const (
	Pause    CueKind = "pause"
	Ask      CueKind = "ask"
	Takeaway CueKind = "takeaway"
)

// branchCues keeps the cues that come before a call. A lesson that is cut short loses its takeaway,
// which was about the whole story.
func (t *Trace) branchCues(through int) []Cue {
	return slices.DeleteFunc(slices.Clone(t.Cues), func(c Cue) bool {
		return c.After >= through || c.Kind == Takeaway && through <= t.Len()
	})
}
