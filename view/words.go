package view

import (
	"cmp"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

// This file draws the words of a watched allocator: on the map, and in the close-up.

func bytesOf(w alloc.Word) alloc.Block { return alloc.Block{Addr: w.Addr, Size: w.Size} }

func covers(b alloc.Block, from, to int) bool { return b.Exists() && b.Addr < to && from < b.End() }

// overlayWords marks what the frame writes or reads, and the words in the gaps. It reports
// whether it changed the cell.
func (m *heapMap) overlayWords(c *cell, at spot) bool {
	const coarsest = 64 // bytes a cell, beyond which a word would look far larger than it is
	touched := covers(m.lit, at.from, at.to)
	switch stage := m.stage(); {
	case touched && m.bug() != nil && m.Inspector == nil:
		*c = damagedCell
	case touched && (m.frame.Act.Kind != 0 && stage == alloc.StageWrite || m.Inspector != nil):
		*c = m.accessed(written)
	case slices.ContainsFunc(m.read, func(w alloc.Word) bool { return covers(bytesOf(w), at.from, at.to) }):
		*c = m.accessed(read)
	case at.to-at.from > coarsest || m.dense && at.to-at.from > coarsest/4:
		return false
	case m.hasTinyPayload(at): // a word would hide it
		return false
	default:
		return m.ownWord(c, at)
	}
	return true
}

func (m *heapMap) hasTinyPayload(at spot) bool {
	for b := range m.heap.Blocks(at.from) {
		if b.Addr >= at.to {
			break
		}
		if b.Used() && b.Size < m.tiny {
			return true
		}
	}
	return false
}

// accessed is the cell for bytes that are read or written. Without colour it has a letter.
func (m *heapMap) accessed(a access) cell {
	look := accessLooks[a]
	if m.Theme.Colours == NoColour {
		return cell{map[access]rune{read: 'r', written: 'w'}[a], look}
	}
	look.fg = look.bg
	return cell{usedGlyph, look}
}

// ownWord draws a word as a band. Its first cell is a bar, so that two in a row can be told
// apart. A cell that is mostly payload keeps that, behind the bar.
//
// Words deep inside a gap are dim. Most are left over from blocks that have merged, and
// would make an empty heap look full.
func (m *heapMap) ownWord(c *cell, at spot) bool {
	const nearAnEnd = 48 // bytes: room for slack, a footer, a header and two links
	for w := range m.heap.OwnWords(at.from, at.to) {
		gap := m.heap.BlockAt(w.Addr)
		if gap.Used() {
			continue
		}
		bar, body := band, footBand
		if w.Addr-gap.Addr >= nearAnEnd && gap.End()-w.Addr > nearAnEnd {
			bar, body = holeBand, litHole
		}
		switch {
		case at.to-at.from >= w.Size:
			*c = cell{headerGlyph, style{fg: bar, bg: c.bg}}
		case at.from <= w.Addr && at.first:
			*c = cell{headerGlyph, style{fg: bar, bg: body}}
		default:
			*c = cell{headerGlyph, style{fg: body, bg: body}}
		}
		return true
	}
	return false
}

// wordCards are the words and payloads nearest to what the frame is about, and what its
// link points to, the most wanted first.
func (p *painter) wordCards() (cards []card) {
	const reach, most = 160, 12
	add := func(c card) {
		if !slices.ContainsFunc(cards, func(o card) bool { return o.addr < c.end && c.addr < o.end }) {
			cards = append(cards, c)
		}
	}
	for _, c := range p.actCards() {
		add(c)
	}
	centre, acting := p.action()
	if !acting {
		centre = p.heap.LatestAct().Addr
	}
	ends := []int{centre}
	if len(cards) > 0 {
		ends = append(ends, cards[0].end)
		if link := cards[0].fields[0].link; link >= 0 {
			add(p.cardAt(link))
		}
	}
	var near []card
	for _, end := range ends {
		for w := range p.heap.OwnWords(end-reach, end+reach) {
			near = append(near, p.wordCard(w, idle))
		}
		for b := range p.heap.Blocks(end - reach) {
			if b.Addr > end+reach {
				break
			} else if b.Used() {
				near = append(near, p.payloadCard(b))
			}
		}
	}
	distance := func(c card) int { return max(c.addr-ends[len(ends)-1], centre-c.end) }
	slices.SortStableFunc(near, func(a, b card) int { return cmp.Compare(distance(a), distance(b)) })
	for _, c := range near {
		add(c)
	}
	return cards[:min(len(cards), most)]
}

// actCards show what the frame writes or reads, or else the block that it is about.
func (p *painter) actCards() (cards []card) {
	switch a, focus := p.frame.Act, p.frame.Focus; {
	case a.Kind == alloc.StoreAct:
		c := p.wordCard(p.heap.WordAt(a.Addr, a.Size), written)
		c.fields[0].name = "was " + p.lane.Spell(alloc.Word{Addr: a.Addr, Size: a.Size, Value: p.frame.Old})
		cards = append(cards, c)
	case a.Kind == alloc.ReadAct:
		words, _ := p.heap.JustRead()
		for _, w := range slices.Backward(words) {
			cards = append(cards, p.wordCard(w, read))
		}
	case a.Kind == alloc.FillAct || a.Kind == alloc.CopyAct || a.Kind == alloc.WriteAct:
		cards = append(cards, p.stretchCard(focus, plainField("bytes", text.Size(a.Size), written)))
	case p.frame.Step == replay.Faulted && p.frame.Other.Used():
		cards = append(cards, p.payloadCard(p.frame.Other))
	case focus.Used():
		cards = append(cards, p.payloadCard(focus))
	}
	if len(cards) > 0 {
		cards[0].main, cards[0].heading[0].style = true, bold(accent)
	}
	return cards
}

// cardAt shows whatever a link points to.
func (p *painter) cardAt(addr int) card {
	if b := p.heap.BlockAt(addr); b.Used() && b.Addr == addr {
		return p.payloadCard(b)
	}
	w := p.heap.WordOver(addr)
	return p.wordCard(p.heap.WordAt(addr, w.Addr+w.Size-addr), idle)
}

func (p *painter) stretchCard(b alloc.Block, f cardField) card {
	heading := in(dim, p.addr(b.Addr))
	for len(f.value) < len(heading.text)-1 { // the card must be as wide as its heading
		f.value = " " + f.value + " "
	}
	return card{addr: b.Addr, end: b.End(), heading: []span{heading}, fields: []cardField{f}}
}

func (p *painter) wordCard(w alloc.Word, a access) card {
	f := plainField(text.Bytes(w.Size), p.lane.Spell(w), a)
	if addr, isLink := p.heap.Target(w); isLink {
		f.link, f.look = addr, fg(good)
	}
	return p.stretchCard(bytesOf(w), f)
}

func (p *painter) payloadCard(b alloc.Block) card {
	f := plainField("payload", text.Size(b.Size), idle)
	f.look = p.Theme.on(p.hueOf(b))
	c := p.stretchCard(b, f)
	c.heading = append(c.heading, boldIn(p.textHue(b), " "+p.shortName(b, 13)))
	return c
}
