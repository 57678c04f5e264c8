package view

import (
	"strings"

	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// longestCode is the lines of the heap's longest routine, or 0 if its code is unknown.
func (p *painter) longestCode() int {
	config := p.heap.Config()
	if !p.heap.Knows(alloc.Searches) {
		return 0
	}
	if c := p.Cache; c.coded != config {
		c.coded = config
		c.codeLines = max(len(mallocCode(config, false)), len(freeCode(config)), len(reallocCode(config)))
	}
	return p.Cache.codeLines
}

// code returns the routine that the frame is in, and its line, or -1. Between calls
// it is malloc. A realloc goes into malloc and free as it calls them.
func (p *painter) code() (title string, r routine, line int) {
	config, f := p.heap.Config(), p.frame
	if !p.inCall() {
		return "malloc(n)", mallocCode(config, false), -1
	}
	call := p.Player.Trace.Call(f.Call)
	stage := f.Stage
	switch call.Func {
	case workloads.Malloc:
		title, r = "malloc(n)", mallocCode(config, false)
	case workloads.Calloc:
		title = "calloc: n = count × size"
		r = mallocCode(config, true)
	case workloads.Free:
		title, r = "free(p)", freeCode(config)
	case workloads.Realloc:
		title, r = p.reallocCode()
	default:
		title = call.Func.String()
		r = writeCode(call.Func == workloads.Load)
	}
	if stage == alloc.StageShift && f.Shift < 0 && f.Need > 0 && title != "free, for realloc" {
		stage = alloc.StageSweep // malloc's only merges
	}
	return title, r, r.lineOf(stage)
}

func (p *painter) reallocCode() (string, routine) {
	config, f := p.heap.Config(), p.frame
	own, malloc := reallocCode(config), mallocCode(config, false)
	switch {
	case own.lineOf(f.Stage) >= 0:
		return "realloc(p, n)", own
	case malloc.lineOf(f.Stage) >= 0 && (f.Shift >= 0 || config.Coalesce == alloc.Deferred):
		return "malloc, for realloc", malloc
	}
	return "free, for realloc", freeCode(config)
}

// codePane has the routine with its current line lit: in two columns if it is too
// long for one, and scrolled if there is no room for two.
func (p *painter) codePane(b box) {
	if p.watched() {
		p.sourcePane(b)
		return
	}
	const columnWidth = 37
	title, r, lit := p.code()
	inside := b.frame(faint, boldIn(strong, "Code"), in(dim, " · "+title))
	rows, first := inside.h, 0
	columns := []box{inside}
	switch {
	case len(r) > rows && inside.w >= 2*columnWidth && len(r) <= 2*rows:
		left, right := inside.cutLeft(inside.w / 2)
		columns, rows = []box{left, right}, ceilDiv(len(r), 2)
	case len(r) > rows:
		first = firstShown(lit, len(r), rows)
	}
	for i := first; i < min(len(r), first+rows*len(columns)); i++ {
		line := columns[(i-first)/rows].line((i - first) % rows)
		if i != lit {
			line.print(2, 0, in(dim, r[i].text))
			continue
		}
		look := style{fg: accent, bg: litHole, bold: true}
		if p.frame.Step == replay.Faulted {
			look = style{fg: bad, bg: badHole, bold: true}
		}
		line.repeat(0, 0, line.w, ' ', look)
		line.print(0, 0, span{"▶ " + r[i].text, look})
	}
	b.inscribe(b.h-1, p.variables(b.w-4)...)
}

// variables are the values of the routine's names in this frame, as many as fit.
func (p *painter) variables(width int) (spans []span) {
	f := p.frame
	if !p.inCall() {
		return nil
	}
	add := func(known bool, name, value string) {
		pair := []span{in(dim, name+"="), boldIn(plain, value), {text: " "}}
		if known && widthOf(spans...)+widthOf(pair...) <= width+1 {
			spans = append(spans, pair...)
		}
	}
	call, b := p.Player.Trace.Call(f.Call), f.Focus
	if f.Stage == alloc.StageMergeBefore || f.Stage == alloc.StageMergeAfter || f.Stage == alloc.StageMergeBuddy {
		if f.Seam == 0 {
			b = f.Other // the one being unlinked is the neighbour
		}
	}
	isBlock := b.Exists() && p.heap.BlockAt(b.Addr) == b && f.Stage != alloc.StageShift && f.Stage != alloc.StageWrite
	checking := f.Pointer >= 0 && (f.Outcome.Fault == nil || f.Outcome.Fault.Kind != alloc.CorruptHeader)
	add(checking, "p", p.addr(f.Pointer))
	add(call.Func.Allocates(), "n", strings.TrimSuffix(p.unit().Request(call.Bytes()), " B"))
	add(f.Need > 0, "need", p.sized(f.Need))
	add(isBlock && !checking, "b", p.addr(b.Addr))
	add(isBlock && !checking, "size(b)", p.sized(b.Size))
	add(f.Stage == alloc.StageLookAtBuddy, "buddy", p.addr(b.Addr^b.Size))
	return spans[:max(0, len(spans)-1)]
}
