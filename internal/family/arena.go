package family

import (
	"fmt"

	"heapscope/alloc"
)

// arena describes sbrk, which gets its memory one arena at a time and links its blocks both ways.
func arena() *Description {
	d := defaults()
	d.Drawing.Arenas = true
	d.Drawing.Structure = arenaStructure
	d.Code.growth = "get a new arena"
	d.Code.merge = mergeNeighbours("follow prev, within the arena", "follow next, within the arena")
	d.Prose.Grew = grewByAnArena
	d.Prose.Looked = lookedBy(
		"Its prev link leads to the block before it",
		"Its next link leads to the block after it", "arena")
	return d
}

func arenaStructure(r Run) Structure {
	if r.hasFewBlocks() {
		return Structure{BlockList, "arenas"}
	}
	return defaultStructure(r)
}

func grewByAnArena(w Words, hole alloc.Block) string {
	return fmt.Sprintf("Nothing fits, so get a new arena from the system. Its one hole is at %s.", w.Addr(hole.Addr))
}
