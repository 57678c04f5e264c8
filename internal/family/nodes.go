package family

// nodes describes list, which keeps a node for every block in a linked list outside the heap.
func nodes() *Description {
	d := defaults()
	d.Drawing.Bookkeeping = InNodes
	d.Drawing.Structure = fixedStructure(NodeList, "nodes")
	d.Drawing.CloseUpNote = fixedNote("the nodes, kept beside the heap")
	d.Code.searchItem = "node"
	d.Prose.Split = restGetsItsOwn("node")
	d.Prose.WhereLookedUp = "in the list of nodes"
	return d
}
