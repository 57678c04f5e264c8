package picture

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"heapscope/internal/canvas"
)

type svgRect struct {
	X      float64 `xml:"x,attr"`
	Y      float64 `xml:"y,attr"`
	Width  float64 `xml:"width,attr"`
	Height float64 `xml:"height,attr"`
	Fill   string  `xml:"fill,attr"`
}

type svgFile struct {
	Rects []svgRect `xml:"g>rect"`
	Texts []string  `xml:"g>text"`
}

func parse(t *testing.T, c *canvas.Canvas) (file svgFile) {
	t.Helper()
	if err := xml.NewDecoder(strings.NewReader(SVG(c))).Decode(&file); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestMarkupStaysText(t *testing.T) {
	const markup = `</text><script a="b">&amp;`
	c := canvas.New(40, 1, new(canvas.Theme), nil)
	c.Box().Print(3, 0, canvas.Plain.Text(markup))
	if got := parse(t, c).Texts; len(got) != 1 || got[0] != markup {
		t.Errorf("the texts are %q", got)
	}
}

// A cell is 10 by 20 pixels.
func TestBlocksAreDrawnAsShapesInTheirCells(t *testing.T) {
	c := canvas.New(8, 2, &canvas.Theme{Light: true}, nil)
	c.Box().Repeat(1, 0, 3, '█', canvas.Strong.Style())
	c.Box().Set(5, 1, '▐', canvas.Strong.Style())
	c.Box().Set(6, 1, '▂', canvas.Strong.Style())
	want := []svgRect{{10, 0, 30, 20, "#000000"}, {55, 20, 5, 20, "#000000"}, {60, 35, 10, 5, "#000000"}}
	if got := parse(t, c); !slices.Equal(got.Rects, want) || len(got.Texts) > 0 {
		t.Errorf("got %v, want %v", got, want)
	}
}
