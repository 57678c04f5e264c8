package model

import (
	"testing"

	"heapscope/internal/course"
	"heapscope/workloads"
)

// BenchmarkFrame updates and draws at 200×50, with 50,000 live blocks.
func BenchmarkFrame(b *testing.B) {
	for _, c := range []struct {
		name, design string
		keys         []string
	}{
		{"heap", "csapp", nil}, {"classes", "segregated", nil}, {"zoomed", "csapp", []string{"zzzz"}},
		{"inspector", "explicit", []string{"i"}}, {"history", "csapp", []string{"t"}},
		{"compare", "csapp", []string{"c"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			u := start(b, "plateau", Options{
				Params: workloads.Params{Seed: 1, Calls: 1_000_000},
				Flags:  workloads.Settings{workloads.KeyDesign: c.design}, At: 500_000, Paused: true,
			}).resize(200, 50)
			u.prepareAll()
			u.hit(c.keys...)
			u.prepareAll()
			u.View()
			for b.Loop() {
				if u.activity() == mode(history{}) {
					u.hit("down")
				} else {
					u.hit("right")
				}
				u.View()
			}
		})
	}
}

// BenchmarkSmallFrame is for the screens whose cost doesn't come from the number of blocks.
func BenchmarkSmallFrame(b *testing.B) {
	const ring = "struct n { struct n *next, *prev; };\nstruct n *a = malloc(16), *p = a;\n" +
		"for (i = 0; i < 15; i++) { p->next = malloc(16); p->next->prev = p; p = p->next; }\np->next = a;\nmalloc(1)"
	for _, c := range []struct {
		name, source string
		at           int
	}{{"lesson", workloads.Default, 13}, {"busy", "peak", 1647}, {"pointers", ring, 17}} {
		b.Run(c.name, func(b *testing.B) {
			u := start(b, c.source, Options{At: c.at, Paused: true, Session: course.Unsaved()}).resize(200, 50)
			for b.Loop() {
				u.View()
			}
		})
	}
}
