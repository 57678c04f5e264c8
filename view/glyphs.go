package view

// The map's glyphs. Each kind of byte has its own, so colour is never needed.
const (
	headerGlyph    = '▌'
	footerGlyph    = '▐'
	edgeGlyph      = '▏' // the start of a block that has no header
	wallGlyph      = '┃' // the start of a partition
	usedGlyph      = '█'
	leakedGlyph    = '╳'
	slackGlyph     = '░'
	freeGlyph      = '·'
	halfFullGlyph  = '▒'
	mostlyGlyph    = '▓'
	reservedGlyph  = '╱'
	untouchedGlyph = '˙'
	entryGlyph     = '■'
	emptySlotGlyph = '▫'
	damageGlyph    = '×'
	pointerGlyph   = '▼'
)

// levels are the heights of a chart's cell, in eighths.
var levels = []rune(" ▁▂▃▄▅▆▇█")

// asciiGlyphs has a stand-in for every glyph that the screen uses.
var asciiGlyphs = map[rune]byte{
	headerGlyph: '[', footerGlyph: ']', edgeGlyph: '|', usedGlyph: '#', slackGlyph: '~', freeGlyph: '.',
	halfFullGlyph: ':', mostlyGlyph: '%', reservedGlyph: '/', untouchedGlyph: '`',
	emptySlotGlyph: '_', damageGlyph: 'X', pointerGlyph: 'v', wallGlyph: 'I', leakedGlyph: '&',
	'▁': '_', '▂': '_', '▃': '.', '▄': 'o', '▅': 'o', '▆': '=', '▇': '=', '▀': '"',
	'╭': '+', '╮': '+', '╰': '+', '╯': '+', '─': '-', '│': '|', '┤': '+', '┬': '+', '└': '+', '┄': '-',
	'┌': '+', '┐': '+', '┘': '+', '┴': '+', '├': '+', '═': '=', '▲': '^', '◀': '<', '↕': '|', '÷': '/', '−': '-',
	'▶': '>', '‖': '=', '■': '#', '●': 'O', '✓': '+', '✗': 'x', '»': '}', '…': '~', '≈': '~', '≠': '!',
	'→': '>', '←': '<', '↑': '^', '↓': 'v', '↔': '=', '★': '*',
	'‘': '\'', '’': '\'', '“': '"', '”': '"', '–': '-', '—': '-',
}
