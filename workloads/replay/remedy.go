package replay

import (
	"fmt"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// Remedy says which live blocks stood in the way of a fragmented request. It
// looks at every block. Call it before the next Step.
func (r *Runner) Remedy(o Outcome) (alloc.Remedy, string) {
	remedy, ok := r.Heap.Remedy(o.Fault.Need, o.Argument.Call)
	if !ok {
		return remedy, "No free would help: this heap can't merge its pieces into a hole that large."
	}
	if len(remedy.Blocks) == 0 {
		return remedy, fmt.Sprintf("Merging the holes from address %d on would make room.", remedy.Addr)
	}
	const listed = 4
	var names []string
	bytes := 0
	for i, b := range remedy.Blocks {
		if bytes += b.Requested(); i < listed {
			names = append(names, fmt.Sprintf("%s (line %d)", r.shortName(b.Call), r.Line(b)))
		}
	}
	if more := len(remedy.Blocks) - listed; more > 0 {
		names = append(names, text.Int(more)+" more")
	}
	return remedy, fmt.Sprintf("Cheapest fix: free %s, %s, for a hole that holds %s.",
		text.List(names, "and"), text.Bytes(bytes), text.Bytes(r.Heap.Capacity(alloc.Block{Size: remedy.Size})))
}
