package family

import (
	"testing"

	"heapscope/alloc"
)

func TestEveryFamilyHasAFileHere(t *testing.T) {
	for _, design := range append(alloc.Designs(), alloc.Recorded) {
		if descriptions[design.Family()] == nil {
			t.Errorf("%s is shown with the defaults, because the family %s has no description", design, design.Family())
		}
	}
}

// The formulas are those of docs/designs.md.
func TestThePseudoCodeHasTheDesignsOwnNumbers(t *testing.T) {
	for design, want := range map[alloc.Design][2]string{
		alloc.Magic: {"need = request + 4", "return block + 4"},
		alloc.CSAPP: {"need = round_up(request + 8, 8)", "return block + 4"},
		alloc.OSTEP: {"need = request", "return block"},
	} {
		r := Malloc(design.Config())
		if got := [2]string{r[0].Text, r[len(r)-1].Text}; got != want {
			t.Errorf("%s has %q, want %q", design, got, want)
		}
	}
}
