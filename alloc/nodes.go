package alloc

// The list design keeps nothing in the heap but payloads. Beside the heap, each
// block has a node in a doubly linked list:
//
//	nodes:  [0, 100) used ⇄ [100, 150) free ⇄ [150, 400) used
//	heap:   │ a             │                 │ b             │
//
// A split adds a node, and a merge drops one. No block has any overhead, and no
// stray write can reach the nodes. The price is that free can't step back from a
// pointer to a header: it has to look the address up in the list.
//
// The ledger is just such a list, so this design needs only the default rules.
var listDesign = design{
	summary: "no headers: a linked list beside the heap has the blocks",
	family:  NodesFamily,
	rules:   func(u defaultRules) rules { return u },
	size:    16384,

	partitions: true,
}
