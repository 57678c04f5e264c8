package view

import (
	"cmp"

	"heapscope/internal/canvas"
	"heapscope/workloads"
)

// The story is a lesson's own words. It is a band across the top of the screen, and is meant to be read
// before anything else.
type story struct {
	text       string
	takeaway   bool
	offScript  bool   // It was written for another heap.
	writtenFor string // the name of that heap
}

const takeawayLabel = "Takeaway:"

// storyWidth returns the columns for the text. Very long lines would be hard to follow.
func storyWidth(screenWidth int) int { return min(screenWidth-4, 112) }

// longestStory returns the most lines that any of a lesson's words take.
func longestStory(t *workloads.Trace, width int) (lines int) {
	for _, caption := range t.Captions {
		lines = max(lines, len(story{text: caption.Text}.lines(width)))
	}
	for _, cue := range t.Cues {
		lines = max(lines, len(story{text: cue.Text, takeaway: cue.Kind == workloads.Takeaway}.lines(width)))
	}
	return lines
}

func (s story) colours() (ink, surface canvas.Ink) {
	if s.takeaway && !s.offScript {
		return canvas.Good, canvas.GoodSurface
	}
	return canvas.Accent, canvas.AccentSurface
}

func (s story) lines(width int) [][]canvas.Span {
	ink, surface := s.colours()
	switch {
	case s.text == "":
		return nil
	case s.offScript:
		return canvas.Wrap(width, canvas.Dim.On(surface).Span(writtenFor(s.writtenFor)+s.text))
	case s.takeaway:
		return canvas.Wrap(width, ink.BoldOn(surface).Span(takeawayLabel), canvas.Strong.BoldOn(surface).Span(s.text))
	}
	return canvas.Wrap(width, canvas.Strong.BoldOn(surface).Span(s.text))
}

// writtenFor begins a caption that may be wrong about this heap.
func writtenFor(heap string) string { return "(Written for " + cmp.Or(heap, "another heap") + ":) " }

func (s story) draw(b canvas.Box) {
	ink, surface := s.colours()
	bar := '┃'
	if b.Theme().ASCII { // Its stand-in is a letter, which would read as a word of the story.
		bar = '│'
	}
	for y := range b.H {
		b.Repeat(0, y, b.W, ' ', ink.On(surface))
		b.Set(0, y, bar, ink.BoldOn(surface))
	}
	lines := s.lines(storyWidth(b.W))
	b.Sub(2, (b.H-len(lines))/2, b.W-3, b.H).Paragraph(lines)
}
