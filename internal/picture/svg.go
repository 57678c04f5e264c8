// Package picture turns a canvas into a file that can be put on a slide or a page.
package picture

import (
	"fmt"
	"html"
	"strings"

	"heapscope/internal/canvas"
)

// These are the sizes of a cell and of the margin, in pixels.
const (
	svgCellWidth  = 10
	svgCellHeight = 20
	svgMargin     = 10
)

// SVG returns a picture that needs no other file. Blocks and lines are drawn as shapes, not as text, so
// that they join up whatever font the viewer has.
func SVG(s *canvas.Canvas) string {
	var out strings.Builder
	columns, rows := s.Size()
	width, height := columns*svgCellWidth+2*svgMargin, rows*svgCellHeight+2*svgMargin
	fmt.Fprintf(&out,
		`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" `+
			`viewBox="%d %[3]d %[1]d %[2]d" role="img">`+"\n", width, height, -svgMargin)
	fmt.Fprintf(&out, `<title>heapscope</title><rect x="%d" y="%[1]d" width="%d" height="%d" rx="8" fill="%s"/>`+"\n",
		-svgMargin, width, height, s.RGB(canvas.Paper))
	out.WriteString(`<g shape-rendering="crispEdges">` + "\n")
	eachRun(s, func(c canvas.Cell) (canvas.Ink, bool) { return c.Bg, c.Bg != canvas.Plain }, func(x, y int, run []canvas.Cell) {
		writeRect(&out, s, x, y, len(run), shape{0, 0, 1, 1, 1}, run[0].Bg)
	})
	writeShapes(&out, s)
	out.WriteString("</g>\n")
	writeStrokes(&out, s)
	out.WriteString(`<g font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="16.6">` + "\n")
	writeText(&out, s)
	out.WriteString("</g>\n</svg>\n")
	return out.String()
}

// eachRun calls draw for each run of cells in a row that have the same key. The key function also says
// whether a cell is wanted at all.
func eachRun[K comparable](s *canvas.Canvas, key func(canvas.Cell) (K, bool), draw func(x, y int, run []canvas.Cell)) {
	_, rows := s.Size()
	for y := range rows {
		row := s.Row(y)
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

// A shape is the part of a cell that a glyph fills, and how solidly it fills it.
type shape struct{ left, top, right, bottom, opacity float64 }

var shapes = func() map[rune]shape {
	all := map[rune]shape{
		'▌': {0, 0, 0.5, 1, 1}, '▐': {0.5, 0, 1, 1, 1}, '▏': {0, 0, 0.2, 1, 1},
		'▀': {0, 0, 1, 0.5, 1},
		'░': {0, 0, 1, 1, 0.3}, '▒': {0, 0, 1, 1, 0.55}, '▓': {0, 0, 1, 1, 0.75},
	}
	for eighths, r := range canvas.BarGlyphs[1:] {
		all[r] = shape{0, float64(7-eighths) / 8, 1, 1, 1}
	}
	return all
}()

func writeShapes(out *strings.Builder, s *canvas.Canvas) {
	eachRun(s, func(c canvas.Cell) (canvas.Cell, bool) { return c, shapes[c.Rune] != shape{} && c.Fg != c.Bg },
		func(x, y int, run []canvas.Cell) {
			part := shapes[run[0].Rune]
			if part.right-part.left == 1 {
				writeRect(out, s, x, y, len(run), part, run[0].Fg)
				return
			}
			for i := range run {
				writeRect(out, s, x+i, y, 1, part, run[0].Fg)
			}
		})
}

func writeRect(out *strings.Builder, s *canvas.Canvas, x, y, cells int, part shape, fill canvas.Ink) {
	fmt.Fprintf(out, `<rect x="%.6g" y="%.6g" width="%.6g" height="%.6g" fill="%s"`,
		(float64(x)+part.left)*svgCellWidth, (float64(y)+part.top)*svgCellHeight,
		(float64(cells-1)+part.right-part.left)*svgCellWidth, (part.bottom-part.top)*svgCellHeight, s.RGB(fill))
	if part.opacity < 1 {
		fmt.Fprintf(out, ` opacity="%g"`, part.opacity)
	}
	out.WriteString("/>\n")
}

// strokes has an SVG path for each line-drawing glyph. The paths start at the cell's top left corner.
var strokes = map[rune]string{
	'─': "m0 10h10", '│': "m5 0v20", '┄': "m2 10h4", '═': "m0 8h10m0 4h-10", '╱': "m0 20l10-20",
	'┤': "m5 0v20m0-10h-5", '├': "m5 0v20m0-10h5", '┬': "m0 10h10m-5 0v10", '┴': "m0 10h10m-5 0v-10",
	'└': "m5 0v10h5", '┘': "m5 0v10h-5", '┌': "m5 20v-10h5", '┐': "m5 20v-10h-5",
	'╭': "m10 10q-5 0-5 5v5", '╮': "m0 10q5 0 5 5v5", '╰': "m5 0v5q0 5 5 5", '╯': "m5 0v5q0 5-5 5",
}

func writeStrokes(out *strings.Builder, s *canvas.Canvas) {
	eachRun(s, func(c canvas.Cell) (canvas.Ink, bool) { return c.Fg, strokes[c.Rune] != "" }, func(x, y int, run []canvas.Cell) {
		fmt.Fprintf(out, `<path fill="none" stroke="%s" d="`, s.RGB(run[0].Fg))
		for i, c := range run {
			fmt.Fprintf(out, "M%d %d%s", (x+i)*svgCellWidth, y*svgCellHeight, strokes[c.Rune])
		}
		out.WriteString("\"/>\n")
	})
}

// writeText stretches each run of text to the width of its cells, so that any monospace font lines up.
func writeText(out *strings.Builder, s *canvas.Canvas) {
	eachRun(s, func(c canvas.Cell) (canvas.Style, bool) {
		return c.Style, shapes[c.Rune] == shape{} && strokes[c.Rune] == ""
	},
		func(x, y int, run []canvas.Cell) {
			for ; len(run) > 0 && run[0].Rune == ' '; run = run[1:] {
				x++
			}
			for len(run) > 0 && run[len(run)-1].Rune == ' ' {
				run = run[:len(run)-1]
			}
			if len(run) == 0 {
				return
			}
			words := s.Text(run)
			extra := ""
			if run[0].Bold {
				extra = ` font-weight="bold"`
			}
			if strings.Contains(words, "  ") {
				extra += ` xml:space="preserve"`
			}
			fmt.Fprintf(out, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`+"\n",
				x*svgCellWidth, y*svgCellHeight+15, len(run)*svgCellWidth, s.RGB(run[0].Fg), extra,
				html.EscapeString(words))
		})
}
