package heapmap

import "heapscope/internal/canvas"

// Legend explains as many of the map's glyphs as fit in a width.
func (m *Map) Legend(width int) []canvas.Span {
	var spans []canvas.Span
	key := func(shown bool, glyphs string, look canvas.Style, meaning string) {
		if group := []canvas.Span{look.Span(glyphs), canvas.Dim.Text(" " + meaning)}; shown &&
			canvas.Width(spans...)+canvas.Width(group...) <= width {
			spans = append(append(spans, group...), canvas.Span{Text: "  "})
		}
	}
	drawn := func(glyph rune, look canvas.Style, meaning string) { key(m.drew[glyph], string(glyph), look, meaning) }
	used, headed := canvas.Hue.Style(), m.Overhead() > 0
	if m.dense {
		used = (canvas.Shade + canvas.Shades - 1).Style()
	}
	drawn(DamageGlyph, canvas.AlarmStyle, "damaged")
	drawn(LeakedGlyph, canvas.Hue.On(canvas.BadSurface), "leaked")
	drawn(WallGlyph, canvas.Strong.BoldStyle(), "partition")
	key(len(m.read) > 0, string(m.accessed('r', canvas.ReadStyle).Rune), canvas.Strong.Style(), "read")
	key(headed && !m.dense, string(HeaderGlyph), canvas.Strong.Style(), "header")
	key(true, string(UsedGlyph), used, "in use")
	key(m.Watched() && m.drew[HeaderGlyph], string(HeaderGlyph), canvas.Band.Style(), "a word it wrote")
	key(true, string(FreeGlyph), canvas.Dim.On(canvas.Surface), m.FreeWord())
	shaded := string([]rune{MostlyFullGlyph, HalfFullGlyph})
	key(m.drew[HalfFullGlyph] || m.drew[MostlyFullGlyph], shaded, (canvas.Shade + 2).Style(), "part full")
	drawn(SlackGlyph, canvas.Hue.Style(), "slack")
	drawn(UntouchedGlyph, canvas.Dim.Style(), "untouched")
	drawn(FooterGlyph, canvas.Strong.Style(), "footer")
	key(headed && m.dense, string(HeaderGlyph), canvas.Strong.Style(), "header")
	drawn(EdgeGlyph, canvas.Strong.Style(), "start")
	drawn(ReservedGlyph, canvas.Dim.Style(), "unusable")
	drawn(EmptySlotGlyph, canvas.Dim.Style(), "no entry")
	return spans[:max(0, len(spans)-1)]
}
