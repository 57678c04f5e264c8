package view

import (
	"fmt"
	"slices"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
	"heapscope/workloads/replay"
)

const holeInside = "··"

// cards returns the close-up's boxes, the most wanted first.
func (p *painter) cards() (cards []card) {
	if p.watched() && p.heap.Knows(alloc.Stores) {
		return p.wordCards()
	}
	if p.stage() == alloc.StageSize {
		return []card{p.wantedCard()}
	}
	if c, ok := p.misreadCard(); ok {
		cards = append(cards, c)
	}
	subjects := p.subjects()
	for i, b := range subjects {
		cards = append(cards, p.blockCard(b, i == 0 && p.hasSubject()))
	}
	if len(subjects) > 0 {
		cards = slices.Insert(cards, 1, p.sentinelCards(subjects[0])...)
	}
	return cards
}

func (p *painter) hasSubject() bool {
	_, ok := p.action()
	return ok
}

// subjects are the block that the frame is about, those that take part, and then
// the blocks around it.
func (p *painter) subjects() (blocks []alloc.Block) {
	const most = 5
	add := func(more ...alloc.Block) {
		for _, b := range more {
			if b.Exists() && p.heap.BlockAt(b.Addr) == b && !slices.Contains(blocks, b) && len(blocks) < most {
				blocks = append(blocks, b)
			}
		}
	}
	main := p.mainSubject()
	before, after := p.heap.Neighbours(main)
	add(main)
	if p.frame.Step == replay.Carve {
		add(p.partner())
	}
	add(p.frame.Prev, p.frame.Next, p.partner())
	for _, d := range p.heap.Damage()[:min(len(p.heap.Damage()), most)] {
		if d.Write == p.frame.Call {
			add(p.heap.BlockAt(d.Block))
		}
	}
	if p.frame.Probed > 0 {
		prev, next := p.heap.ListNeighbours(main)
		add(next, prev)
	}
	if p.family() == alloc.BuddyFamily && main.Free() {
		add(p.heap.BlockAt(main.Addr ^ main.Size))
	}
	add(after, before)
	if main.Free() && !p.unlisted(main) {
		prev, next := p.heap.ListNeighbours(main)
		add(next, prev)
	}
	_, later := p.heap.Neighbours(after)
	if after.Exists() {
		add(later)
	}
	earlier, _ := p.heap.Neighbours(before)
	add(earlier)
	return blocks
}

// mainSubject is the block in focus, or the nearest that there is.
func (p *painter) mainSubject() alloc.Block {
	addr, ok := p.action()
	if p.frame.Pointer >= 0 && p.stage() == alloc.StageHeader {
		addr = p.frame.Pointer
	}
	if b := p.heap.EntryAt(addr); ok && b.Exists() {
		return b
	}
	if !ok && p.stage() == alloc.StageClass && p.frame.Search.Count > 0 {
		return p.frame.Search.Probe(0)
	}
	for b := range p.heap.Blocks(addr) {
		return b
	}
	last, _ := p.heap.Neighbours(alloc.Block{Addr: max(addr, 0)})
	return last
}

func (p *painter) blockCard(b alloc.Block, main bool) card {
	c := card{addr: b.Addr, end: b.End(), main: main, heading: p.cardHeading(b, main)}
	fields := p.heap.Fields(b)
	body := slices.IndexFunc(fields, func(f alloc.Field) bool { return f.Part == alloc.Footer })
	if body < 0 {
		body = len(fields)
	}
	for _, f := range fields {
		c.fields = append(c.fields, p.byteField(f, p.access(b, f)))
	}
	switch {
	case p.family() == alloc.TableFamily:
	case p.family() == alloc.NodesFamily:
		c.fields = p.nodeFields(b)
	case p.family() == alloc.OSTEPFamily && b.Free():
		c.fields = p.listEntryFields(b)
	default:
		c.fields = slices.Insert(c.fields, body, p.bodyFields(b)...)
	}
	return c
}

func (p *painter) cardHeading(b alloc.Block, main bool) []span {
	addr := in(dim, p.addr(b.Addr))
	if main {
		addr.style = bold(accent)
	}
	if p.family() == alloc.TableFamily {
		row, _, _ := p.heap.Below(b.Addr)
		addr.text = fmt.Sprint("row ", row)
	}
	switch {
	case b.Used():
		return []span{addr, boldIn(p.textHue(b), " "+p.shortName(b, 18))}
	case p.unlisted(b):
		return []span{addr, in(plain, " free"), in(accent, ", off the list")}
	case p.family() == alloc.OSTEPFamily:
		return []span{addr, in(plain, " "+p.holeNumber(b)), in(dim, " list entry")}
	case p.holeNumber(b) != "":
		return []span{addr, in(plain, " "+p.holeNumber(b)), in(plain, " free")}
	}
	return []span{addr, in(plain, " "+p.freeWord())}
}

// byteField shows a field as its bytes have it.
func (p *painter) byteField(f alloc.Field, a access) cardField {
	c := cardField{name: f.Kind.String(), value: p.lane.Decode(f, f.Found), look: fg(strong), access: a, link: -1}
	switch f.Kind {
	case alloc.Tag, alloc.PrevTag:
		c.name = text.Either(f.Part == alloc.Footer, "foot", "head")
		if p.Theme.ASCII { // where a bar would look like a wall
			c.value = strings.ReplaceAll(c.value, "|", "/")
		}
	case alloc.MagicCode:
		c.minor, c.value = true, spellMagic(f, c.value)
	case alloc.ArenaNumber:
		c.minor = true
	case alloc.NextLink, alloc.PrevLink:
		c.back = f.Kind == alloc.PrevLink
		if c.value != "NULL" && !f.Damaged() {
			c.link = int(f.Found)
		}
	}
	if f.Damaged() {
		c.look, c.minor = damagedCell.style, false
	}
	return c
}

// spellMagic writes a magic number as the letters that it spells, if it does, and
// the book's 1234567 as the book has it.
func spellMagic(f alloc.Field, otherwise string) string {
	var letters []byte
	for i := range f.Size {
		letters = append(letters, byte(f.Found>>(8*i)))
	}
	switch {
	case f.Size > 1 && !slices.ContainsFunc(letters, func(c byte) bool { return c < 'A' || c > 'Z' }):
		return `"` + string(letters) + `"`
	case f.Size == 4 && !f.Damaged():
		return fmt.Sprint(f.Found)
	}
	return otherwise
}

func plainField(name, value string, a access) cardField {
	return cardField{name: name, value: value, look: fg(strong), access: a, link: -1}
}

// bodyFields are a payload and its slack, or a hole's inside.
func (p *painter) bodyFields(b alloc.Block) []cardField {
	body := cardField{
		value: holeInside, look: style{fg: dim, bg: ground}, link: -1, body: true, access: p.bodyAccess(b),
	}
	if !p.heap.Knows(alloc.Metadata) {
		body.value = p.size(b.Size)
	}
	if p.heap.Config().Headerless {
		body.value = p.size(b.Size)
	}
	if b.Free() {
		return []cardField{body}
	}
	body.name = "payload"
	body.value = p.size(b.Requested())
	body.look = p.Theme.on(p.hueOf(b))
	if slack := b.Size - b.Requested() - p.overhead(); slack > 0 {
		return []cardField{body, p.slackField(slack)}
	}
	return []cardField{body}
}

func (p *painter) slackField(bytes int) cardField {
	return cardField{name: "slack", value: p.size(bytes), look: style{fg: dim, bg: ground}, link: -1, minor: true}
}

// nodeFields are what the list design keeps for a block.
func (p *painter) nodeFields(b alloc.Block) []cardField {
	as := func(kind alloc.FieldKind) access { return p.access(b, alloc.Field{Part: alloc.Entry, Kind: kind}) }
	before, after := p.heap.Neighbours(b)
	prev := p.linkField("prev", before, idle)
	prev.back, prev.minor = true, true
	return []cardField{
		plainField("start", p.addr(b.Addr), as(alloc.StartAddr)),
		plainField("end", p.addr(b.End()), as(alloc.BlockSize)),
		plainField("used", text.Either(b.Used(), "yes", "no"), as(alloc.UsedFlag)),
		prev, p.linkField("next", after, idle),
	}
}

// listEntryFields are what ostep's list has for a hole.
func (p *painter) listEntryFields(hole alloc.Block) []cardField {
	as := func(kind alloc.FieldKind) access { return p.access(hole, alloc.Field{Part: alloc.Entry, Kind: kind}) }
	_, next := p.heap.ListNeighbours(hole)
	return []cardField{
		plainField("addr", p.addr(hole.Addr), as(alloc.StartAddr)),
		plainField("size", p.unit().Plain(hole.Size), as(alloc.BlockSize)),
		p.linkField("next", next, idle),
	}
}

func (p *painter) linkField(name string, to alloc.Block, a access) cardField {
	f := plainField(name, p.linkLabel(to), a)
	if to.Exists() {
		f.link = to.Addr
	}
	return f
}

// wantedCard is the block that a request needs, before there is one.
func (p *painter) wantedCard() card {
	config, need := p.heap.Config(), p.frame.Need
	request := int(p.Player.Trace.Call(p.frame.Call).Bytes())
	c := card{addr: -1, main: true, heading: []span{boldIn(accent, p.exact(need)), in(plain, " in all")}}
	metadata := func(name string, bytes int) {
		if bytes > 0 {
			c.fields = append(c.fields,
				cardField{name: name, value: p.exact(bytes), look: style{fg: paper, bg: band}, link: -1})
		}
	}
	metadata("header", config.HeaderSize())
	c.fields = append(c.fields,
		cardField{name: "payload", value: p.exact(request), look: p.Theme.on(hue), link: -1, body: true})
	if slack := need - request - config.Overhead(); slack > 0 {
		c.fields = append(c.fields, p.slackField(slack))
	}
	metadata("footer", config.Overhead()-config.HeaderSize())
	return c
}

// misreadCard is the bytes before a bad pointer, as free reads them.
func (p *painter) misreadCard() (card, bool) {
	if fault := p.frame.Outcome.Fault; p.stage() != alloc.StageHeader ||
		fault != nil && fault.Kind == alloc.CorruptHeader {
		return card{}, false
	}
	addr := p.frame.Pointer - p.heap.Config().HeaderSize()
	if b := p.heap.BlockAt(addr); b.Exists() && b.Addr == addr {
		return card{}, false
	}
	c := card{addr: addr, end: -1, main: true, heading: []span{boldIn(bad, p.addr(addr)), in(plain, " no header")}}
	for _, f := range p.heap.HeaderAt(addr) {
		f.Want = f.Found
		field := p.byteField(f, checkedIn(f))
		field.link, field.minor = -1, field.access == idle
		c.fields = append(c.fields, field)
	}
	return c, len(c.fields) > 0
}

// sentinelCards are the prologue or the epilogue, where a block touches one.
func (p *painter) sentinelCards(b alloc.Block) (cards []card) {
	for _, f := range p.heap.Sentinels() {
		if f.Kind == alloc.PrevTag && f.Addr == b.End() && p.tellsNext() {
			cards = append(cards, p.sentinelCard(f, written))
			continue
		}
		looked := f.Addr+f.Size == b.Addr && p.stage() == alloc.StageLookBefore ||
			f.Addr == b.End() && p.stage() == alloc.StageLookAfter
		if looked || f.Damaged() {
			cards = append(cards, p.sentinelCard(f, when(looked, read)))
		}
	}
	return cards
}

func (p *painter) sentinelCard(f alloc.Field, a access) card {
	field := p.byteField(f, a)
	field.name = f.Part.String()
	return card{
		addr: f.Addr, end: f.Addr + f.Size, heading: []span{in(dim, p.addr(f.Addr))}, fields: []cardField{field},
	}
}
