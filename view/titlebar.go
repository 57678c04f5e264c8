package view

import (
	"fmt"
	"strconv"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

func (p *painter) titleBar(b box) {
	status := p.status()
	b.printRight(0, status...)
	left, _ := b.cutRight(widthOf(status...) + 2)

	name := p.fileName(max(12, left.w/3))
	if p.Unsaved {
		name += "*"
	}
	parts := []span{boldIn(strong, name)}
	if p.Scene == CompareScene {
		parts = append(parts, in(dim, " · side by side"))
	} else {
		parts = append(parts, in(dim, " · "), in(plain, describeHeap(p.heap.Config())))
	}
	brand := span{" heapscope ", p.Theme.on(hue)}
	if widthOf(parts...)+widthOf(brand)+1 <= left.w {
		parts = append([]span{brand, {text: " "}}, parts...)
	}
	left.print(0, 0, parts...)
}

// fileName is the trace's name without its folders, clipped to a length.
func (p *painter) fileName(length int) string {
	name := p.Player.Trace.Name
	return text.Clip(name[strings.LastIndexAny(name, `/\`)+1:], length)
}

// describeHeap names the design and the policy, and whatever else was changed.
func describeHeap(c alloc.Config) string {
	if c.Record != nil {
		if c.Record.Inferred() {
			return "as placed by " + c.Record.Name()
		}
		return c.Record.Name()
	}
	words := fmt.Sprintf("%s · %s fit", c.Design, c.Policy)
	changes := workloads.Changes(c.Design.Config(), c)
	delete(changes, workloads.KeyPolicy)
	delete(changes, workloads.KeyHoles)
	if c.Partitions.Len() > 0 {
		words += " · " + text.Count(c.Partitions.Len(), "partition")
	}
	if !c.Design.Grows() {
		delete(changes, workloads.KeySize) // the heap's own title has it
	}
	if len(changes) > 0 {
		words += " · " + changes.String()
	}
	return words
}

func (p *painter) status() []span {
	total := p.Player.Trace.Len()
	motion := in(dim, "‖ paused")
	switch {
	case !p.Player.Ready():
		const bar = 8
		done := bar * p.Player.Prepared() / total
		motion = in(accent, fmt.Sprintf("preparing %s%s %d%%", strings.Repeat("█", done),
			strings.Repeat("░", bar-done), 100*p.Player.Prepared()/total))
	case p.Playing:
		motion = boldIn(good, "▶ "+speedLabel(p.Speed))
	case p.frame.Step == replay.Closing:
		motion = in(dim, "■ end")
	case p.Speed != 1:
		motion.text += " " + speedLabel(p.Speed)
	}
	spans := []span{motion, in(dim, "  call "), boldIn(strong, text.Int(min(p.callsMade(), total))), in(dim,
		"/"+text.Int(total))}
	if p.Quiz != nil {
		spans = append([]span{boldIn(accent, fmt.Sprintf("score %d/%d  ", p.Quiz.Right, p.Quiz.Asked))}, spans...)
	}
	return spans
}

func speedLabel(speed float64) string { return strconv.FormatFloat(speed, 'f', -1, 64) + "×" }

// keyHints keeps the last two hints, help and quit, however narrow the screen.
func (p *painter) keyHints(b box) {
	var groups [][]span
	for _, k := range p.Keys {
		groups = append(groups, []span{boldIn(plain, k.Keys), in(dim, " "+k.Does)})
	}
	width := func() (total int) {
		for _, group := range groups {
			total += widthOf(group...) + 2
		}
		return total - 2
	}
	for len(groups) > 2 && width() > b.w {
		groups = append(groups[:len(groups)-3], groups[len(groups)-2:]...)
	}
	b.printWhole(0, "  ", groups...)
}
