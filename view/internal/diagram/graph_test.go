package diagram

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"heapscope/internal/canvas"
)

func randomGraph(random *rand.Rand) (g Graph) {
	nodes := 1 + random.IntN(7)
	slot := func(name string) Slot {
		return Slot{Text: []canvas.Span{{Text: name}}, Target: max(NoLink, random.IntN(nodes+2)-2)}
	}
	for i := range random.IntN(4) {
		g.Variables = append(g.Variables, slot(fmt.Sprint("v", i)))
	}
	for i := range nodes {
		node := Node{Title: canvas.Span{Text: fmt.Sprint(i)}, Value: i}
		for field := range 1 + random.IntN(2) {
			node.Slots = append(node.Slots, slot(fmt.Sprint("f", i, "_", field)))
		}
		g.Nodes = append(g.Nodes, node)
	}
	return g
}

// A drawing is read as a person would read it: by its characters.
type drawing struct {
	*canvas.Canvas
	rows [][]rune
}

func (d drawing) at(p point) rune {
	if p.y < 0 || p.y >= len(d.rows) || p.x < 0 || p.x >= len(d.rows[p.y]) {
		return ' '
	}
	return d.rows[p.y][p.x]
}

// follow goes along a line, and returns every box that it can end at without turning back.
func (d drawing) follow(p point, heading direction, steps int) (boxes []int) {
	sides := map[rune][]direction{
		'╭': {right, down}, '╮': {left, down}, '╰': {right, up}, '╯': {left, up},
		'┬': {left, right, down}, '┴': {left, right, up}, '├': {up, down, right}, '┤': {up, down, left},
		'┼': {left, right, up, down}, '─': {heading}, '│': {heading},
	}
	if head := strings.IndexRune("▶▼◀▲", d.at(p)); head >= 0 {
		end := p.step(direction(head / len("▶")))
		_, box := d.Click(end.x, end.y)
		return []int{box}
	}
	if kind, _ := d.Click(p.x, p.y); kind != 0 { // This way leads back to the start of another arrow.
		return nil
	}
	for _, side := range sides[d.at(p)] {
		if side != heading.opposite() && steps > 0 {
			boxes = append(boxes, d.follow(p.step(side), side, steps-1)...)
		}
	}
	return boxes
}

func TestEveryArrowCanBeFollowedToItsOwnBox(t *testing.T) {
	random, followed := rand.New(rand.NewPCG(1, 2)), 0
	for range 400 {
		g, height := randomGraph(random), 4+random.IntN(14)
		d := drawing{Canvas: canvas.New(76, height, new(canvas.Theme), nil)}
		drawn := g.Draw(d.Box(), 1)
		var text []string
		for y := range height {
			text = append(text, d.Text(d.Row(y)))
			d.rows = append(d.rows, []rune(text[y]))
		}
		picture := strings.Join(text, "\n")
		if !drawn {
			if strings.TrimSpace(picture) != "" {
				t.Fatalf("it gave up, but drew:\n%s", picture)
			}
			continue
		}
		slots := g.Variables
		for _, node := range g.Nodes {
			slots = append(slots, node.Slots...)
		}
		for _, slot := range slots {
			ends := d.endsOf(slot.Text[0].Text)
			if slot.Target == NoLink && len(ends) == 0 {
				continue
			}
			followed++
			if len(ends) == 0 || strings.Trim(fmt.Sprint(ends), fmt.Sprint("[ ]", slot.Target)) != "" {
				t.Fatalf("%s leads to %v, and should lead to %d:\n%s", slot.Text[0].Text, ends, slot.Target, picture)
			}
		}
	}
	if followed < 1000 {
		t.Errorf("only %d arrows were drawn", followed)
	}
}

// endsOf finds a slot by its name, and follows the line from its dot.
func (d drawing) endsOf(name string) []int {
	for y, row := range d.rows {
		for marked, heading := range map[string]direction{name + " ●": right, "● " + name: left} {
			before, _, found := strings.Cut(string(row), marked)
			if !found {
				continue
			}
			p := point{len([]rune(before)), y}
			if heading == right {
				p.x += len([]rune(marked)) - 1
			}
			for p = p.step(heading); ; p = p.step(heading) { // Go through the wall of the slot's own box.
				if kind, _ := d.Click(p.x, p.y); kind == 0 {
					return d.follow(p, heading, 200)
				}
			}
		}
	}
	return nil
}

func TestAListReadsAlongOneRow(t *testing.T) {
	slot := func(name string, target int) []Slot {
		return []Slot{{Text: []canvas.Span{{Text: name}}, Target: target}}
	}
	g := Graph{Variables: slot("head", 1), Nodes: []Node{{Slots: slot("end", NoLink)}, {Slots: slot("next", 0)}}}
	c := canvas.New(40, 3, new(canvas.Theme), nil)
	g.Draw(c.Box(), 1)
	if got, want := strings.TrimSpace(c.Text(c.Row(1))), "head ●────▶│ next ●─┼───▶│ end │"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
