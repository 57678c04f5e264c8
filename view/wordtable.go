package view

import (
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// writers are who last wrote some words. Finding out means going back through the record.
type writers struct {
	actsDone int
	words    []alloc.Word
	acts     []alloc.Act
	known    bool
}

func (p *painter) writersOf(words []alloc.Word) writers {
	if c := &p.Cache.writers; c.actsDone != p.heap.ActsDone() || !slices.Equal(c.words, words) {
		c.actsDone, c.words = p.heap.ActsDone(), words
		c.acts, c.known = p.record().Writers(c.actsDone, words...)
	}
	return p.Cache.writers
}

// wordsAround returns up to so many words, with one as near their middle as it can be.
func (p *painter) wordsAround(middle alloc.Word, count int) []alloc.Word {
	words := []alloc.Word{middle}
	for range count {
		last := words[len(words)-1]
		if addr := words[0].Addr - 1; len(words) < count && p.heap.BlockAt(addr).Exists() {
			words = slices.Insert(words, 0, p.heap.WordOver(addr))
		}
		if addr := last.Addr + last.Size; len(words) < count && p.heap.BlockAt(addr).Exists() {
			words = append(words, p.heap.WordOver(addr))
		}
	}
	return words
}

// wordTable is the inspector's, on a watched allocator's heap.
func (p *painter) wordTable(b box) {
	selected := p.Inspector.Word
	found := p.writersOf(p.wordsAround(selected, b.h-1))
	rows := [][]span{{{}, in(dim, "address"), in(dim, "size"), in(dim, "value"), in(dim, "in"), in(dim,
		"last written by")}}
	for i, w := range found.words {
		look, mark, owner, value := fg(plain), " ", in(dim, "gap"), p.lane.Spell(w)
		if w == selected {
			look, mark = bold(accent), "▶"
		}
		if block := p.heap.BlockAt(w.Addr); block.Used() {
			owner = boldIn(p.textHue(block), p.shortName(block, 9))
		}
		writer := span{p.lane.Writer(found.acts[i], found.known), look}
		if found.acts[i].Site.Line == 0 && w != selected {
			writer.style = fg(dim)
		}
		if !found.known {
			value = "?"
		}
		rows = append(rows,
			[]span{{mark, look}, {p.addr(w.Addr), look}, in(dim, text.Bytes(w.Size)), {value, look}, owner, writer})
	}
	b.table(rows)
}

// readings are the last words that an allocator read before its bug.
func (p *painter) readings(b box, bug *alloc.Bug) {
	inside := b.frame(faint, boldIn(strong, "Last read"), in(dim, " · oldest first; "), boldIn(plain, "i"),
		in(dim, " inspects the last")).padded()
	rows := [][]span{{in(dim, "address"), in(dim, "value"), in(dim, "on line"), in(dim, "written by")}}
	for _, r := range bug.Readings[max(0, len(bug.Readings)-inside.h+1):] {
		rows = append(rows, []span{
			in(plain, p.addr(r.Addr)), boldIn(strong, p.lane.Spell(r.Word)), in(plain, text.Int(r.Site.Line)),
			in(plain, p.lane.Writer(r.Writer, r.WriterKnown)),
		})
	}
	inside.table(rows)
}

// table draws rows with their columns in line.
func (b box) table(rows [][]span) {
	x := 0
	for column := range rows[0] {
		width := 0
		for y, row := range rows {
			if x < b.w {
				b.print(x, y, row[column])
			}
			width = max(width, widthOf(row[column]))
		}
		x += width + min(width, 2)
	}
}
