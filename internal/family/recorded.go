package family

import (
	"fmt"

	"heapscope/alloc"
)

// recorded describes a heap that follows the record of a real allocator. Only its payloads are
// known, so it has gaps instead of holes, and no pseudo-code is shown for it.
func recorded() *Description {
	d := defaults()
	d.Drawing.Structure = fixedStructure(HoleList, "")
	d.Prose.Grew = tookFromTheSystem
	return d
}

func tookFromTheSystem(w Words, gap alloc.Block) string {
	return fmt.Sprintf("%s takes %s from the system, at %s.", w.Allocator(), w.Bytes(gap.Size), w.Addr(gap.Addr))
}
