package family

import (
	"fmt"

	"heapscope/alloc"
)

// table describes the design that keeps an entry for every block in a table, in address order.
func table() *Description {
	d := defaults()
	d.Drawing.Bookkeeping = InTable
	d.Drawing.Structure = fixedStructure(TableRows, "Table")
	d.Drawing.CloseUpNote = fixedNote("entries of the table")

	d.Code.searchItem = "entry"
	d.Code.growth = "fresh bytes"
	d.Code.findBlock = func(alloc.Config) string { return "b = p's entry; check it is used" }
	d.Code.split = splitAndShift
	d.Code.merge = mergeAndShift

	d.Prose.Grew = grewByAnEntry
	d.Prose.Split = restGetsItsOwn("entry")
	d.Prose.WhereLookedUp = "in the table"
	d.Prose.Looked = lookedBy("Look at the entry before it", "Look at the entry after it", "")
	return d
}

func splitAndShift(r *Routine, c alloc.Config) {
	r.addSplit(c)
	r.add("  shift the later entries down", alloc.StageShift)
	r.addNoSplit()
}

func mergeAndShift(r *Routine, c alloc.Config) {
	mergeNeighbours("look at the entry before b", "look at the entry after b")(r, c)
	r.add("on a merge: shift later entries up", alloc.StageShift)
}

func grewByAnEntry(w Words, hole alloc.Block) string {
	return fmt.Sprintf("No entry fits, so add one for %s of fresh bytes at the high-water mark, %s.",
		w.Bytes(hole.Size), w.Addr(hole.Addr))
}
