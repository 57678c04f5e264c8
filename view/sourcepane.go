package view

import (
	"fmt"
	"path/filepath"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// record is what the heap follows, or nil.
func (p *painter) record() *alloc.Record { return p.heap.Config().Record }

// watched reports whether the heap is an allocator's whose code was seen to run.
func (p *painter) watched() bool { return p.record().Watched() }

// bug is the allocator's, if the frame shows it.
func (p *painter) bug() *alloc.Bug {
	if fault := p.frame.Outcome.Fault; fault != nil {
		return fault.Bug
	}
	return nil
}

// site is the line to show. If the frame is not on a line, it is the last that was.
func (p *painter) site() (site alloc.Site, current bool) {
	switch bug := p.bug(); {
	case bug != nil && bug.Site.Line > 0:
		return bug.Site, true
	case p.frame.Act.Site.Line > 0:
		return p.frame.Act.Site, true
	}
	return p.heap.LatestAct().Site, false
}

// sourcePane has the allocator's own code, around the line that the frame is on.
func (p *painter) sourcePane(b box) {
	site, current := p.site()
	if !current && !p.heap.Knows(alloc.Stores) || site.Line == 0 {
		b.frame(faint, boldIn(strong, "Code")).padded().print(0, 0,
			in(dim, "No store of the allocator's is known here."))
		return
	}
	title := []span{boldIn(strong, "Code"), in(dim, " · "+filepath.Base(site.File)+" · "), in(plain, site.Function)}
	if p.Outdated {
		title = append(title, in(bad, " · as it last built"))
	}
	inside := b.frame(faint, title...)
	p.listing(inside, p.record().Program().Sources[site.File], site.Line, current)
	if bug := p.bug(); bug != nil && len(bug.Callers) > 0 {
		b.inscribe(b.h-1, in(dim, "called from "), in(plain, bug.Callers[0].String()))
	} else if bug != nil && !current {
		b.inscribe(b.h-1, in(dim, "no one line is to blame; this is where it last was"))
	}
}

// listing draws the lines of a file around one, which is lit if it is current. It returns
// that line's row.
func (p *painter) listing(b box, lines []string, at int, current bool) (row box) {
	first := firstShown(at-1, len(lines), b.h)
	shown := outdent(lines[first:min(len(lines), first+b.h)])
	numberWidth := digits(first + len(shown))
	for y, code := range shown {
		line, number := b.line(y), fmt.Sprintf("%*d  ", numberWidth, first+y+1)
		if first+y+1 != at || !current {
			line.print(2, 0, in(faint, number), in(codeInk(code), code))
			continue
		}
		look := style{fg: accent, bg: litHole, bold: true}
		if p.frame.Step == replay.Faulted || p.frame.Refusal > 0 {
			look = style{fg: bad, bg: badHole, bold: true}
		}
		line.repeat(0, 0, line.w, ' ', look)
		_, row = line.cutLeft(line.print(0, 0, span{"▶ " + number + code, look}) + 1)
	}
	return row
}

// codeInk dims a line that is only a comment.
func codeInk(code string) ink {
	code = strings.TrimSpace(code) + " "
	for _, start := range []string{"//", "/*", "* ", "*/"} {
		if strings.HasPrefix(code, start) {
			return dim
		}
	}
	return plain
}

// outdent makes lines safe, and takes off the indent that they all have beyond a little.
func outdent(lines []string) (shown []string) {
	const kept, tab, longest = 4, 4, 500
	common := longest
	for _, line := range lines {
		line = text.Safe(text.Untab(strings.TrimRight(text.Clip(line, longest), " \t"), tab))
		shown = append(shown, line)
		if line != "" {
			common = min(common, len(line)-len(strings.TrimLeft(line, " ")))
		}
	}
	for i, line := range shown {
		shown[i] = line[min(len(line), max(0, common-kept)):]
	}
	return shown
}

// buildError has the compiler's words, from the first error on.
func (p *painter) buildError(b box) {
	lines := text.Lines(p.BuildError)
	for i := 2; i < len(lines) && len(lines) > b.h-1; i++ {
		if strings.Contains(lines[i], "error") && !strings.Contains(strings.Join(lines[1:i], ""), "error") {
			lines = append(lines[:1], lines[i:]...)
			break
		}
	}
	title, rest := "Build", lines
	if strings.HasSuffix(lines[0], ":") {
		title, rest = strings.TrimSuffix(lines[0], ":"), lines[1:]
	}
	inside, y := b.frame(bad, boldIn(bad, title)).padded(), 0
	for _, line := range rest {
		rows := [][]span{{in(plain, line)}} // as it is, so that a caret stays under its place
		if !strings.HasPrefix(line, " ") {
			rows = wrap(inside.w, in(strong, line))
		}
		inside.sub(0, y, inside.w, inside.h).paragraph(rows)
		y += len(rows)
	}
	b.inscribe(b.h-1, in(dim, "save it again, or "), boldIn(plain, "esc"), in(dim, " to hide this"))
}
