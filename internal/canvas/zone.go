package canvas

// A ZoneKind says what sort of thing a clickable zone is. The code that draws chooses the kinds;
// 0 means that there is no zone.
type ZoneKind uint8

type zone struct {
	box   Box
	kind  ZoneKind
	value func(x, y int) int
}

func (z zone) contains(x, y int) bool {
	return z.box.X <= x && x < z.box.X+z.box.W && z.box.Y <= y && y < z.box.Y+z.box.H
}

// OnClick makes the box clickable. The function turns a position in the box into the click's value.
func (b Box) OnClick(kind ZoneKind, value func(x, y int) int) {
	b.canvas.zones = append(b.canvas.zones, zone{b, kind, value})
}

// LeadsTo makes the box clickable, with the same value for all its cells.
func (b Box) LeadsTo(kind ZoneKind, value int) {
	b.OnClick(kind, func(int, int) int { return value })
}

// Click returns what a click on a cell would hit. Where zones overlap, the one made last wins.
func (c *Canvas) Click(x, y int) (kind ZoneKind, value int) {
	for i := len(c.zones) - 1; i >= 0; i-- {
		if z := c.zones[i]; z.contains(x, y) {
			return z.kind, z.value(x-z.box.X, y-z.box.Y)
		}
	}
	return 0, 0
}

// Drag returns the value for a sideways drag that began in a zone of some kind and has reached
// column x. The drag stays in that zone even if the mouse leaves it.
func (c *Canvas) Drag(kind ZoneKind, fromX, fromY, x int) (value int, ok bool) {
	for _, z := range c.zones {
		if z.kind == kind && z.contains(fromX, fromY) {
			return z.value(max(0, min(x-z.box.X, z.box.W-1)), 0), true
		}
	}
	return 0, false
}
