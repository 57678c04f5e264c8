package view

import (
	"fmt"
	"slices"

	"heapscope/alloc"
)

// This file has each design's routines as pseudo-code. It is not C on purpose: the C
// is what students are set to write. A line is at most 34 columns.

// A codeLine is lit in the frames of its stages.
type codeLine struct {
	text   string
	stages []alloc.Stage
}

type routine []codeLine

func (r *routine) add(text string, stages ...alloc.Stage) { *r = append(*r, codeLine{text, stages}) }

func (r *routine) addIf(condition bool, text string, stages ...alloc.Stage) {
	if condition {
		r.add(text, stages...)
	}
}

// lineOf is the line that is lit at a stage, or -1.
func (r routine) lineOf(stage alloc.Stage) int {
	return slices.IndexFunc(r, func(l codeLine) bool { return slices.Contains(l.stages, stage) })
}

func mallocCode(c alloc.Config, zeroes bool) (r routine) {
	family := c.Design.Family()
	r.add("need = "+sizeFormula(c), alloc.StageSize)
	r.addIf(c.Design.Classed(), "for each list, from need's own up:", alloc.StageClass)
	r.searchLoop(c)
	r.addIf(c.Coalesce == alloc.Deferred, "none? merge holes, search again", alloc.StageSweep)
	switch family {
	case alloc.ArenaFamily:
		r.add("none? b = a new arena, or fail", alloc.StageGrow, alloc.StageFail)
	case alloc.TagsFamily:
		r.add("none? b = grow the heap, or fail", alloc.StageGrow, alloc.StageFail)
	case alloc.TableFamily:
		r.add("none? b = fresh bytes, or fail", alloc.StageGrow, alloc.StageFail)
	default:
		r.add("none? return NULL", alloc.StageFail)
	}
	r.addIf(hasLinks(c), "unlink b", alloc.StageUnlink)
	switch family {
	case alloc.BuddyFamily:
		r.add("while b is too large:")
		r.add("  halve it; list the upper half", alloc.StageSplit)
		r.add("if it just fitted: mark it used", alloc.StageMark)
	default:
		r.add(fmt.Sprintf("if size(b) - need >= %d:", c.MinSplit))
		r.add("  split: b used, the rest a hole", alloc.StageSplit)
		r.addIf(family == alloc.TableFamily, "  shift the later entries down", alloc.StageShift)
		r.addIf(!c.FreeFooters, "else: mark all of b used", alloc.StageMark)
		r.addIf(c.FreeFooters, "else: mark b used; set next's bit 1", alloc.StageMark)
	}
	result := "return b"
	if header := c.HeaderSize(); header > 0 {
		result += fmt.Sprint(" + ", header)
	}
	if zeroes {
		result = "zero the payload; " + result
	}
	r.add(result, alloc.StageZero, alloc.StageReturn)
	return r
}

func hasLinks(c alloc.Config) bool {
	return c.Design.Listed() && c.Design.Family() != alloc.OSTEPFamily
}

func sizeFormula(c alloc.Config) string {
	plus := ""
	if overhead := c.Overhead(); overhead > 0 {
		plus = fmt.Sprint(" + ", overhead)
	}
	switch family := c.Design.Family(); {
	case family == alloc.BuddyFamily:
		return "n" + plus + ", up to a power of 2"
	case c.Align == 1:
		return "n" + plus
	case family == alloc.OSTEPFamily:
		return fmt.Sprintf("round_up(n, %d)%s", c.Align, plus)
	}
	return fmt.Sprintf("round_up(n%s, %d)", plus, c.Align)
}

func (r *routine) searchLoop(c alloc.Config) {
	indent, item, test := "", "block", "b is free and fits"
	switch family := c.Design.Family(); {
	case c.Design.Listed():
		item, test = "hole", "b fits"
	case family == alloc.TableFamily:
		item = "entry"
	case family == alloc.NodesFamily:
		item = "node"
	}
	if c.Design.Classed() {
		indent = "  "
	}
	from := ""
	if c.Policy == alloc.NextFit {
		from = ", from the rover"
	}
	r.add(fmt.Sprintf("%sfor each %s b%s:", indent, item, from), alloc.StageSearch)
	r.add(indent+"  "+map[alloc.Policy]string{
		alloc.FirstFit: "if " + test + ": take it",
		alloc.NextFit:  "if " + test + ": take it",
		alloc.BestFit:  "keep the tightest b that fits",
		alloc.WorstFit: "keep the largest b that fits",
	}[c.Policy], alloc.StageChoose)
}

func freeCode(c alloc.Config) (r routine) {
	family := c.Design.Family()
	r.add("check that p is in the heap", alloc.StageBounds)
	switch {
	case family == alloc.TableFamily:
		r.add("b = p's entry; check it is used", alloc.StageHeader)
	case c.HeaderSize() == 0 || family == alloc.OSTEPFamily && c.Header < 8:
		r.add("b = p's block; check it is used", alloc.StageHeader)
	default:
		r.add(fmt.Sprintf("b = p - %d; check its header", c.HeaderSize()), alloc.StageHeader)
	}
	switch family {
	case alloc.OSTEPFamily:
		r.add("add b to the list: "+string(c.Order), alloc.StageRelease)
	case alloc.TagsFamily:
		r.addIf(!c.FreeFooters, "mark b's header and footer free", alloc.StageRelease)
		r.addIf(c.FreeFooters, "mark b free; write its footer;", alloc.StageRelease)
		r.addIf(c.FreeFooters, "  clear the next header's bit 1")
	default:
		r.add("mark b free", alloc.StageRelease)
	}
	if c.Coalesce == alloc.Immediate {
		r.merging(c)
	}
	r.addIf(hasLinks(c), "push b on its list: "+string(c.Order), alloc.StageLink)
	r.add(map[alloc.Coalescing]string{
		alloc.Immediate: "return", alloc.Deferred: "return; merging is put off", alloc.Never: "return; it never merges",
	}[c.Coalesce], alloc.StageReturn)
	return r
}

func (r *routine) merging(c alloc.Config) {
	merge := "  if it is free: merge"
	if hasLinks(c) {
		merge = "  if free: unlink it, and merge"
	}
	looks := [2]string{"look at the node before b", "look at the node after b"}
	switch c.Design.Family() {
	case alloc.OSTEPFamily:
		r.add("for each hole in the list:")
		r.add("  if the next touches it: merge", alloc.StageMergeListed)
		return
	case alloc.BuddyFamily:
		r.add("repeat:")
		r.add("  buddy = b XOR size(b)", alloc.StageLookAtBuddy)
		r.add("  if it is used or split: stop")
		r.add("  unlink it; b = both together", alloc.StageMergeBuddy)
		return
	case alloc.ArrayFamily:
		looks = [2]string{"sweep to the block before b", "step to the block after b"}
	case alloc.ArenaFamily:
		looks = [2]string{"follow prev, within the arena", "follow next, within the arena"}
	case alloc.TableFamily:
		looks = [2]string{"look at the entry before b", "look at the entry after b"}
	case alloc.TagsFamily:
		looks = [2]string{"read the footer before b", "read the header after b"}
		if c.FreeFooters {
			looks[0] = "if bit 1 is 0: read footer before b"
		}
	}
	r.add(looks[0], alloc.StageLookBefore)
	r.add(merge, alloc.StageMergeBefore)
	r.add(looks[1], alloc.StageLookAfter)
	r.add(merge, alloc.StageMergeAfter)
	r.addIf(c.Design.Family() == alloc.TableFamily, "on a merge: shift later entries up", alloc.StageShift)
}

func reallocCode(c alloc.Config) (r routine) {
	r.add("check p as free does; b = its block", alloc.StageBounds, alloc.StageHeader)
	r.add("need = "+sizeFormula(c), alloc.StageSize)
	if c.Realloc == alloc.InPlace {
		r.add("if b and the hole after it fit:")
		r.add("  resize b; free what is left over", alloc.StageResize)
		r.add("  and keep p")
	}
	r.add("new = malloc(n), or return NULL", alloc.StageFail)
	r.add("copy the old bytes to new", alloc.StageCopy)
	r.add("free(p)")
	r.add("return the pointer", alloc.StageReturn)
	return r
}

// writeCode is the program's own: the allocator is not called at all.
func writeCode(reads bool) (r routine) {
	r.add("for each byte:")
	r.addIf(reads, "  read it; nothing checks where", alloc.StageWrite)
	r.addIf(!reads, "  store it; nothing checks where", alloc.StageWrite)
	return r
}
