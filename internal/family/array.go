package family

// array describes magic and chain. Their blocks have a header and no footer, so the only way to
// find the block before is to walk from the start of the heap.
func array() *Description {
	d := defaults()
	d.Code.merge = mergeNeighbours("sweep to the block before it", "step to the block after it")
	d.Prose.Looked = lookedBy(
		"No header points back, so sweep from the start to the block before it",
		"Its size leads to the header after it", "")
	return d
}
