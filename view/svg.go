package view

import (
	"fmt"
	"html"
	"strings"
)

// A cell's size in an SVG picture.
const (
	svgCellWidth  = 10
	svgCellHeight = 20
	svgMargin     = 10
)

// SVG returns the screen as a picture that needs no other file. Blocks and lines
// are drawn as shapes, so they are crisp and seamless whatever the viewer's font.
func (s *Screen) SVG() string {
	var out strings.Builder
	width, height := s.width*svgCellWidth+2*svgMargin, s.height*svgCellHeight+2*svgMargin
	fmt.Fprintf(&out,
		`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" `+
			`viewBox="%d %[3]d %[1]d %[2]d" role="img">`+"\n", width, height, -svgMargin)
	fmt.Fprintf(&out, `<title>heapscope</title><rect x="%d" y="%[1]d" width="%d" height="%d" rx="8" fill="%s"/>`+"\n",
		-svgMargin, width, height, s.theme.hex(paper))
	out.WriteString(`<g shape-rendering="crispEdges">` + "\n")
	eachRun(s, func(c cell) (ink, bool) { return c.bg, c.bg != plain }, func(x, y int, run []cell) {
		s.svgRect(&out, x, y, len(run), shape{0, 0, 1, 1, 1}, run[0].bg)
	})
	s.svgShapes(&out)
	out.WriteString("</g>\n")
	s.svgStrokes(&out)
	out.WriteString(`<g font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="16.6">` + "\n")
	s.svgText(&out)
	out.WriteString("</g>\n</svg>\n")
	return out.String()
}

// eachRun calls draw for each stretch of wanted cells in a row that share a key.
func eachRun[K comparable](s *Screen, key func(cell) (K, bool), draw func(x, y int, run []cell)) {
	for y := range s.height {
		row := s.row(y)
		for x := 0; x < len(row); {
			first, wanted := key(row[x])
			end := x + 1
			for ; wanted && end < len(row); end++ {
				if next, ok := key(row[end]); !ok || next != first {
					break
				}
			}
			if wanted {
				draw(x, y, row[x:end])
			}
			x = end
		}
	}
}

// A shape is the part of a cell that a glyph fills, and how solidly.
type shape struct{ left, top, right, bottom, opacity float64 }

var shapes = func() map[rune]shape {
	all := map[rune]shape{
		headerGlyph: {0, 0, 0.5, 1, 1}, footerGlyph: {0.5, 0, 1, 1, 1}, edgeGlyph: {0, 0, 0.2, 1, 1},
		'▀':        {0, 0, 1, 0.5, 1},
		slackGlyph: {0, 0, 1, 1, 0.3}, halfFullGlyph: {0, 0, 1, 1, 0.55}, mostlyGlyph: {0, 0, 1, 1, 0.75},
	}
	for eighths, r := range levels[1:] {
		all[r] = shape{0, float64(7-eighths) / 8, 1, 1, 1}
	}
	return all
}()

func (s *Screen) svgShapes(out *strings.Builder) {
	eachRun(s, func(c cell) (cell, bool) { return c, shapes[c.r] != shape{} && c.fg != c.bg },
		func(x, y int, run []cell) {
			part := shapes[run[0].r]
			if part.right-part.left == 1 {
				s.svgRect(out, x, y, len(run), part, run[0].fg)
				return
			}
			for i := range run {
				s.svgRect(out, x+i, y, 1, part, run[0].fg)
			}
		})
}

func (s *Screen) svgRect(out *strings.Builder, x, y, cells int, part shape, fill ink) {
	fmt.Fprintf(out, `<rect x="%.6g" y="%.6g" width="%.6g" height="%.6g" fill="%s"`,
		(float64(x)+part.left)*svgCellWidth, (float64(y)+part.top)*svgCellHeight,
		(float64(cells-1)+part.right-part.left)*svgCellWidth, (part.bottom-part.top)*svgCellHeight, s.theme.hex(fill))
	if part.opacity < 1 {
		fmt.Fprintf(out, ` opacity="%g"`, part.opacity)
	}
	out.WriteString("/>\n")
}

// strokes are paths from a cell's top left corner.
var strokes = map[rune]string{
	'─': "m0 10h10", '│': "m5 0v20", '┄': "m2 10h4", '═': "m0 8h10m0 4h-10", reservedGlyph: "m0 20l10-20",
	'┤': "m5 0v20m0-10h-5", '├': "m5 0v20m0-10h5", '┬': "m0 10h10m-5 0v10", '┴': "m0 10h10m-5 0v-10",
	'└': "m5 0v10h5", '┘': "m5 0v10h-5", '┌': "m5 20v-10h5", '┐': "m5 20v-10h-5",
	'╭': "m10 10q-5 0-5 5v5", '╮': "m0 10q5 0 5 5v5", '╰': "m5 0v5q0 5 5 5", '╯': "m5 0v5q0 5-5 5",
}

func (s *Screen) svgStrokes(out *strings.Builder) {
	eachRun(s, func(c cell) (ink, bool) { return c.fg, strokes[c.r] != "" }, func(x, y int, run []cell) {
		fmt.Fprintf(out, `<path fill="none" stroke="%s" d="`, s.theme.hex(run[0].fg))
		for i, c := range run {
			fmt.Fprintf(out, "M%d %d%s", (x+i)*svgCellWidth, y*svgCellHeight, strokes[c.r])
		}
		out.WriteString("\"/>\n")
	})
}

// svgText stretches each run to its cells, so that any monospace font lines up.
func (s *Screen) svgText(out *strings.Builder) {
	eachRun(s, func(c cell) (style, bool) { return c.style, shapes[c.r] == shape{} && strokes[c.r] == "" },
		func(x, y int, run []cell) {
			for ; len(run) > 0 && run[0].r == ' '; run = run[1:] {
				x++
			}
			for len(run) > 0 && run[len(run)-1].r == ' ' {
				run = run[:len(run)-1]
			}
			if len(run) == 0 {
				return
			}
			words := string(s.appendCells(nil, run))
			extra := ""
			if run[0].bold {
				extra = ` font-weight="bold"`
			}
			if strings.Contains(words, "  ") {
				extra += ` xml:space="preserve"`
			}
			fmt.Fprintf(out, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`+"\n",
				x*svgCellWidth, y*svgCellHeight+15, len(run)*svgCellWidth, s.theme.hex(run[0].fg), extra,
				html.EscapeString(words))
		})
}
