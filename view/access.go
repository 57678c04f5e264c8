package view

import (
	"heapscope/alloc"
	"heapscope/workloads"
	"heapscope/workloads/replay"
)

// This file says which fields a frame reads and writes, for the close-up to mark.

func isLink(f alloc.Field) bool { return f.Kind == alloc.NextLink || f.Kind == alloc.PrevLink }

func isTag(f alloc.Field) bool { return f.Kind == alloc.Tag || f.Kind == alloc.PrevTag }

func holdsSize(f alloc.Field) bool {
	return isTag(f) || f.Kind == alloc.PayloadSize || f.Kind == alloc.BlockSize || f.Kind == alloc.Log2Size
}

func holdsFlag(f alloc.Field) bool {
	return isTag(f) || f.Kind == alloc.LetterFlag || f.Kind == alloc.FreeFlag || f.Kind == alloc.UsedFlag
}

func when(condition bool, a access) access {
	if condition {
		return a
	}
	return idle
}

// checkedIn marks what validation looks at.
func checkedIn(f alloc.Field) access {
	return when(f.Part != alloc.Footer && (holdsFlag(f) || f.Kind == alloc.MagicCode || f.Kind == alloc.StartAddr),
		read)
}

func (p *painter) access(b alloc.Block, f alloc.Field) access {
	frame, stage := &p.frame, p.stage()
	isFocus, isPartner := b == frame.Focus, b == frame.Other
	looked := f.Part != alloc.Footer && (holdsSize(f) || holdsFlag(f))
	switch {
	case stage == alloc.StageWrite && !p.lands():
		return idle
	case stage == alloc.StageWrite:
		return when(f.Size > 0 && f.Addr < frame.Focus.End() && frame.Focus.Addr < f.Addr+f.Size, written)
	case frame.Step == replay.Faulted:
		return idle
	case f.Kind == alloc.PrevTag && b.Addr == frame.Focus.End() && p.tellsNext():
		return written
	case b == frame.Prev && f.Kind == alloc.NextLink, b == frame.Next && f.Kind == alloc.PrevLink:
		return written
	case frame.Step == replay.Carve:
		return when(isPartner || isFocus && (holdsSize(f) || holdsFlag(f) || f.Kind == alloc.NextLink), written)
	case frame.Seam > 0:
		return when(isFocus && (holdsSize(f) || f.Part == alloc.Header && f.Kind == alloc.NextLink), written)
	}
	switch stage {
	case alloc.StageSearch, alloc.StageChoose:
		return when(isFocus && (looked || stage == alloc.StageSearch && f.Kind == alloc.NextLink), read)
	case alloc.StageHeader:
		return when(p.heap.Payload(b) == frame.Pointer, checkedIn(f))
	case alloc.StageMark, alloc.StageRelease:
		return when(isFocus && (holdsFlag(f) || p.family() == alloc.OSTEPFamily), written)
	case alloc.StageGrow, alloc.StageResize:
		return when(isFocus, written)
	case alloc.StageLookBefore:
		if p.family() == alloc.TagsFamily {
			return when(isPartner && f.Part == alloc.Footer || isFocus && f.Kind == alloc.PrevTag, read)
		}
		return when(isPartner && looked || isFocus && f.Kind == alloc.PrevLink, read)
	case alloc.StageLookAfter, alloc.StageLookAtBuddy:
		return when(isPartner && looked, read)
	}
	return when(stage == alloc.StageLink && isFocus && isLink(f), written)
}

// lands reports whether a frame's focus is bytes that were written. A read leaves the heap as it
// was, and so does a stray write that was recorded.
func (p *painter) lands() bool {
	o := p.frame.Outcome
	return o.Func < workloads.Store || o.Data != "" || o.Value != workloads.Ref{}
}

// tellsNext reports whether the frame changes bit 1 of the header after its block.
func (p *painter) tellsNext() bool {
	return p.stage() == alloc.StageMark || p.stage() == alloc.StageRelease
}

// bodyAccess is what the frame does with a payload, or a hole's inside.
func (p *painter) bodyAccess(b alloc.Block) access {
	frame := &p.frame
	switch p.stage() {
	case alloc.StageWrite:
		payload := p.heap.Payload(b)
		return when(p.lands() && payload < frame.Focus.End() && frame.Focus.Addr < payload+p.heap.Capacity(b), written)
	case alloc.StageZero:
		return when(b == frame.Focus, written)
	case alloc.StageCopy:
		return max(when(b == frame.Focus, written), when(b == frame.Other, read))
	}
	return idle
}
