package cards

import (
	"heapscope/alloc"
	"heapscope/internal/canvas"
	"heapscope/view/internal/diagram"
)

// This file has the cards that are not blocks of the heap.

// wantedCard shows the block that a request needs, before a hole has been found for it.
func (p builder) wantedCard() diagram.Card {
	config, need := p.Heap.Config(), p.Frame.Need
	request := int(p.Trace.Call(p.Frame.Call).Bytes())
	c := diagram.Card{Start: -1, Main: true, Heading: []canvas.Span{canvas.Accent.Bold(p.Bytes(need)), canvas.Plain.Text(" in all")}}
	metadata := func(name string, bytes int) {
		if bytes > 0 {
			c.Fields = append(c.Fields,
				diagram.Field{Name: name, Value: p.Bytes(bytes), Style: canvas.Paper.On(canvas.Band), Link: diagram.NoLink})
		}
	}
	metadata("header", config.HeaderSize())
	c.Fields = append(c.Fields,
		diagram.Field{Name: "payload", Value: p.Bytes(request), Style: canvas.Hue.Behind(), Link: diagram.NoLink, Stretches: true})
	if slack := need - request - config.Overhead(); slack > 0 {
		c.Fields = append(c.Fields, p.slackField(slack))
	}
	metadata("footer", config.Overhead()-config.HeaderSize())
	return c
}

// misreadCard shows the bytes before a bad pointer, read as if they were a header, just as free reads
// them.
func (p builder) misreadCard() (diagram.Card, bool) {
	if fault := p.Frame.Outcome.Fault; p.Stage != alloc.StageHeader ||
		fault != nil && fault.Kind == alloc.CorruptHeader {
		return diagram.Card{}, false
	}
	addr := p.Frame.Pointer - p.Heap.Config().HeaderSize()
	if b := p.Heap.BlockAt(addr); b.Exists() && b.Addr == addr {
		return diagram.Card{}, false
	}
	c := diagram.Card{Start: addr, End: -1, Main: true, Heading: []canvas.Span{canvas.Bad.Bold("at " + p.Addr(addr) + ":"), canvas.Plain.Text(" no header")}}
	for _, f := range p.Heap.HeaderAt(addr) {
		f.Want = f.Found
		field := p.byteField(f, readIf(isValidated(f)))
		field.Link = diagram.NoLink
		field.Minor = field.Access == diagram.Idle
		c.Fields = append(c.Fields, field)
	}
	return c, len(c.Fields) > 0
}

// sentinelCards shows the prologue or the epilogue, if the frame uses it or it is damaged.
func (p builder) sentinelCards(b alloc.Block) (cards []diagram.Card) {
	for _, f := range p.Heap.Sentinels() {
		if f.Kind == alloc.PrevTag && f.Addr == b.End() && p.changesPrevBit() {
			cards = append(cards, p.sentinelCard(f, diagram.Written))
			continue
		}
		looked := f.Addr+f.Size == b.Addr && p.Stage == alloc.StageLookBefore ||
			f.Addr == b.End() && p.Stage == alloc.StageLookAfter
		if looked || f.Damaged() {
			cards = append(cards, p.sentinelCard(f, readIf(looked)))
		}
	}
	return cards
}

func (p builder) sentinelCard(f alloc.Field, a diagram.Access) diagram.Card {
	field := p.byteField(f, a)
	field.Name = f.Part.String()
	return diagram.Card{
		Start: f.Addr, End: f.Addr + f.Size, Heading: []canvas.Span{canvas.Dim.Text("at " + p.Addr(f.Addr))}, Fields: []diagram.Field{field},
	}
}
