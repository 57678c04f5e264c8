package model

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func (u user) paste(text string) {
	u.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
}

func TestAPartitionExerciseInFiveLines(t *testing.T) {
	u := start(t, "sandbox", Options{})
	u.say("holes 100K 500K 200K 300K 600K", "p1 = malloc(212K)", "p2 = malloc(417K)", "p3 = malloc(112K)")
	u.hit("esc", "c")
	u.sees("first fit → partition 2 (500K)", "next fit → partition 5 (600K)", "best fit → partition 3 (200K)",
		"worst fit → partition 5 (600K)")
	u.hit(":")
	u.say("p4 = malloc(426K)")
	u.sees("first fit ✗ fragmented", "best fit → partition 5 (600K)")
	u.hit("esc", "c", "d", "buddy", "enter")
	u.sees("buddy can't start with holes")
}

func TestTwoLoopsFillAndCheckerAHeap(t *testing.T) {
	u := start(t, "sandbox", Options{})
	// The second is typed while the first is still playing.
	u.hit("for (int i = 0; i < 8; i++) p[i] = malloc(508)", "enter", "for (int i = 0; i < 8; i += 2) {", "enter")
	u.sees(`the rest of "for (int i = 0; i < 8; i += 2) {"`)
	u.say("free(p[i]);", "}")
	if s := u.lane().Heap.Stats(); s.Live != 4 || s.Holes != 4 || s.FreeBytes != 2048 {
		t.Errorf("%+v", s)
	}
	path := filepath.Join(t.TempDir(), "loops.trace")
	u.say("save " + path)
	if saved, _ := os.ReadFile(path); !regexp.MustCompile(`(?s)i\+\+\)\n    p\[i\] = malloc\(508\);\nfor.*\}\n$`).Match(saved) {
		t.Errorf("saved as\n%s", saved)
	}
}

func TestAnAssignmentTypedStaysOnTheScreen(t *testing.T) {
	u := start(t, "sandbox", Options{})
	u.say("p = malloc(8)", "q = p")
	u.sees("two names for one block")
	u.say("p = NULL; q = NULL")
	u.sees("q = NULL │", "Leaked: the last pointer", "leaked p")
	u.say("undo")
	u.seesNo("leaked")
}

func TestAPasteReadsAsInAFile(t *testing.T) {
	u := start(t, "sandbox", Options{})
	u.paste("/* two\r\n   lines */\r\nint main() {\nchar *a = malloc(\n10);\nreturn 0;\nfree(a);\n}\n")
	u.playOut()
	if u.trace.Len() != 1 {
		t.Errorf("%d calls", u.trace.Len())
	}
	u.paste("b = malloc(1)\nfor (i = 0; i < 2; i++) {\nmalloc(2);\nmaloc(3);\n}\n")
	u.sees(`unknown function "maloc"`, "… maloc(3);")
	u.hit("ctrl+u")
	u.say("malloc(3); }")
	if u.trace.Len() != 6 {
		t.Errorf("%d calls", u.trace.Len())
	}
}

func TestALoopTooLongForPointersSaysSo(t *testing.T) {
	u := startOn(t, "for (int i = 0; i < 20001; i++) p = malloc(1);", Options{Paused: true})
	u.sees("followed only up to 20,000")
}
