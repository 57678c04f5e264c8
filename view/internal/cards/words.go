package cards

import (
	"cmp"
	"slices"

	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/internal/text"
	"heapscope/view/internal/diagram"
	"heapscope/view/internal/moment"
	"heapscope/workloads/replay"
)

// This file has the cards for a real allocator's heap.

// wordCards shows what the frame reads or writes, then what that links to, and then the nearest words and
// payloads.
func (p builder) wordCards() (cards []diagram.Card) {
	const reach, most = 160, 12
	add := func(c diagram.Card) {
		if !slices.ContainsFunc(cards, func(o diagram.Card) bool { return o.Start < c.End && c.Start < o.End }) {
			cards = append(cards, c)
		}
	}
	for _, c := range p.actCards() {
		add(c)
	}
	centre, acting := p.Action()
	if !acting {
		centre = p.Heap.LatestAct().Addr
	}
	ends := []int{centre}
	if len(cards) > 0 {
		ends = append(ends, cards[0].End)
		if link := cards[0].Fields[0].Link; link >= 0 {
			add(p.cardAt(link))
		}
	}
	var near []diagram.Card
	for _, end := range ends {
		for w := range p.Heap.OwnWords(end-reach, end+reach) {
			near = append(near, p.wordCard(w, diagram.Idle))
		}
		for b := range p.Heap.Blocks(end - reach) {
			if b.Addr > end+reach {
				break
			} else if b.Used() {
				near = append(near, p.payloadCard(b))
			}
		}
	}
	distance := func(c diagram.Card) int { return max(c.Start-ends[len(ends)-1], centre-c.End) }
	slices.SortStableFunc(near, func(a, b diagram.Card) int { return cmp.Compare(distance(a), distance(b)) })
	for _, c := range near {
		add(c)
	}
	return cards[:min(len(cards), most)]
}

// actCards show what the frame writes or reads, or else the block that it is about.
func (p builder) actCards() (cards []diagram.Card) {
	switch a, focus := p.Frame.Act, p.Frame.Focus; {
	case a.Kind == alloc.StoreAct:
		c := p.wordCard(p.Heap.WordAt(a.Addr, a.Size), diagram.Written)
		c.Fields[0].Name = "was " + p.Lane.Spell(alloc.Word{Addr: a.Addr, Size: a.Size, Value: p.Frame.Old})
		cards = append(cards, c)
	case a.Kind == alloc.ReadAct:
		words, _ := p.Heap.JustRead()
		for _, w := range slices.Backward(words) {
			cards = append(cards, p.wordCard(w, diagram.Read))
		}
	case a.Kind == alloc.FillAct || a.Kind == alloc.CopyAct || a.Kind == alloc.WriteAct:
		cards = append(cards, p.stretchCard(focus, plainField("bytes", text.Size(a.Size), diagram.Written)))
	case p.Frame.Step == replay.Faulted && p.Frame.Other.Used():
		cards = append(cards, p.payloadCard(p.Frame.Other))
	case focus.Used():
		cards = append(cards, p.payloadCard(focus))
	}
	if len(cards) > 0 {
		cards[0].Main, cards[0].Heading[0].Style = true, canvas.Accent.BoldStyle()
	}
	return cards
}

// cardAt shows whatever a link points to.
func (p builder) cardAt(addr int) diagram.Card {
	if b := p.Heap.BlockAt(addr); b.Used() && b.Addr == addr {
		return p.payloadCard(b)
	}
	w := p.Heap.WordOver(addr)
	return p.wordCard(p.Heap.WordAt(addr, w.Addr+w.Size-addr), diagram.Idle)
}

func (p builder) stretchCard(b alloc.Block, f diagram.Field) diagram.Card {
	heading := canvas.Dim.Text(p.Addr(b.Addr))
	for len(f.Value) < len(heading.Text)-1 { // The card must be as wide as its heading.
		f.Value = " " + f.Value + " "
	}
	return diagram.Card{Start: b.Addr, End: b.End(), Heading: []canvas.Span{heading}, Fields: []diagram.Field{f}}
}

func (p builder) wordCard(w alloc.Word, a diagram.Access) diagram.Card {
	f := plainField(text.Bytes(w.Size), p.Lane.Spell(w), a)
	if addr, isLink := p.Heap.Target(w); isLink {
		f.Link, f.Style = addr, canvas.Good.Style()
	}
	return p.stretchCard(moment.BytesOf(w), f)
}

func (p builder) payloadCard(b alloc.Block) diagram.Card {
	f := plainField("payload", text.Size(b.Size), diagram.Idle)
	f.Style = p.Hue(b).Behind()
	c := p.stretchCard(b, f)
	c.Heading = append(c.Heading, p.TextHue(b).Bold(" "+p.ShortName(b, 13)))
	return c
}
