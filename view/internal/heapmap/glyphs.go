package heapmap

// Each kind of byte has a glyph of its own, so the map can be read without colour.
const (
	HeaderGlyph     = '▌'
	FooterGlyph     = '▐'
	EdgeGlyph       = '▏' // the start of a block that has no header
	WallGlyph       = '┃' // the start of a partition
	UsedGlyph       = '█'
	LeakedGlyph     = '╳'
	SlackGlyph      = '░'
	FreeGlyph       = '·'
	HalfFullGlyph   = '▒'
	MostlyFullGlyph = '▓'
	ReservedGlyph   = '╱'
	UntouchedGlyph  = '˙'
	EntryGlyph      = '■'
	EmptySlotGlyph  = '▫'
	DamageGlyph     = '×'
	PointerGlyph    = '▼'
)
