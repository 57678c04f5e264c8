package diagram

import (
	"strconv"
	"strings"
	"testing"

	"heapscope/internal/canvas"
)

// node is a card of ten numbers, with a minor key and a link.
func node(start, next int) Card {
	return Card{Start: start, End: start + 10, Heading: []canvas.Span{{Text: strconv.Itoa(start)}}, Fields: []Field{
		{Name: "key", Value: "7", Link: NoLink, Minor: true},
		{Name: "to", Value: "*", Link: next},
	}}
}

func wantDrawing(t *testing.T, width int, cards []Card, want ...string) {
	t.Helper()
	c := canvas.New(width, len(want), new(canvas.Theme), nil)
	Arrange(cards, width).Draw(c.Box(), strconv.Itoa)
	var got []string
	for y := range want {
		got = append(got, strings.TrimRight(c.Text(c.Row(y)), " "))
	}
	if strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestCardsAreInOrderAndTouchOnlyIfTheirRangesDo(t *testing.T) {
	wantDrawing(t, 30, []Card{node(50, NoLink), node(0, NoLink), node(10, NoLink)},
		"0        10          50",
		"┌key┬to─┐┌key┬to─┐   ┌key┬to─┐",
		"│ 7 │ * ││ 7 │ * │ … │ 7 │ * │",
		"└───┴───┘└───┴───┘   └───┴───┘")
}

func TestAnArrowEndsUnderItsTargetOrInALabel(t *testing.T) {
	wantDrawing(t, 30, []Card{node(0, 10), node(10, 99)},
		"      0        10",
		"      ┌key┬to─┐┌key┬to─┐",
		"      │ 7 │ * ││ 7 │ * │",
		"      └───┴─┬─┘└▲──┴─┬─┘",
		"            ╰───╯    ╰▶ 99")
}

func TestMinorFieldsGoBeforeCardsDoUnlessTheyAreBeingAccessed(t *testing.T) {
	written := node(10, NoLink)
	written.Fields[0].Access = Written
	wantDrawing(t, 12, []Card{node(0, NoLink), written},
		"0   10",
		"┌to┐┌key┬to┐",
		"│ *││ 7 │ *│",
		"└──┘└═══┴──┘")
}

func TestTheFirstCardIsTheLastToGo(t *testing.T) {
	wantDrawing(t, 4, []Card{node(50, NoLink), node(0, NoLink)}, "50", "┌to┐")
}
