package view

import "slices"

// An arrow runs under the cards, from a link down to a lane, along it, and up to the
// card that the link points to. If that card isn't shown, it is a stub with the address.
type arrow struct {
	from, to int // columns
	stub     string
	look     style
}

func (a arrow) span() (left, right int) { return min(a.from, a.to), max(a.from, a.to) }

func (p *painter) arrows(b box, cards []card) {
	const floor = cardRows - 1 // the row of the cards' bottom borders
	lanes := make([][]arrow, max(0, b.h-cardRows))
	for _, a := range p.findArrows(cards) {
		left, right := a.span()
		clashes := func(o arrow) bool {
			l, r := o.span()
			return l <= right && left <= r
		}
		if i := slices.IndexFunc(lanes, func(lane []arrow) bool {
			return !slices.ContainsFunc(lane, clashes)
		}); i >= 0 {
			lanes[i] = append(lanes[i], a)
		}
	}
	// The deeper lanes go last, so that their stems cross over the others.
	for i, lane := range lanes {
		for _, a := range lane {
			a.draw(b, floor, floor+1+i)
		}
	}
	for i, lane := range lanes { // but never over an address
		for _, a := range lane {
			b.print(a.from+1, floor+1+i, span{a.stub, a.look})
		}
	}
}

// findArrows lists the arrows, those most worth a lane first: whole ones before
// stubs, forward before back, and short before long.
func (p *painter) findArrows(cards []card) (arrows []arrow) {
	var back, stubs []arrow
	arrivals := make([]int, len(cards))
	for _, c := range cards {
		for _, f := range c.fields {
			a := arrow{from: f.x + f.w/2, look: fg(good)}
			if f.back {
				a.look = fg(dim)
			}
			target := slices.IndexFunc(cards, func(o card) bool { return o.addr == f.link })
			switch {
			case f.link < 0:
			case target < 0 && !f.back:
				a.stub = "▶ " + p.addr(f.link)
				a.to = a.from + widthOf(span{text: a.stub})
				stubs = append(stubs, a)
			case target >= 0:
				a.to = cards[target].x + 1 + 2*arrivals[target]
				arrivals[target]++
				if f.back {
					back = append(back, a)
				} else {
					arrows = append(arrows, a)
				}
			}
		}
	}
	byLength := func(a, b arrow) int { return max(a.to-a.from, a.from-a.to) - max(b.to-b.from, b.from-b.to) }
	slices.SortStableFunc(arrows, byLength)
	slices.SortStableFunc(back, byLength)
	return slices.Concat(arrows, back, stubs)
}

func (a arrow) draw(b box, floor, lane int) {
	stem := func(x int, top rune) {
		b.set(x, floor, top, a.look)
		for y := floor + 1; y < lane; y++ {
			b.set(x, y, '│', a.look)
		}
	}
	stem(a.from, '┬')
	if a.stub != "" {
		b.set(a.from, lane, '╰', a.look)
		return
	}
	stem(a.to, '▲')
	left, right := a.span()
	b.repeat(left, lane, right-left, '─', a.look)
	b.set(left, lane, '╰', a.look)
	b.set(right, lane, '╯', a.look)
}
