package model

import (
	"os"
	"regexp"
	"testing"

	"heapscope/workloads"
)

func TestTheDemonstrationInTheManual(t *testing.T) {
	page, _ := os.ReadFile("../docs/teaching.md")
	steps := regexp.MustCompile(`(?m)^\| \d+ \| (.*?) \| .*\*\*(.*)\*\*`).FindAllStringSubmatch(string(page), -1)
	if len(steps) < 10 {
		t.Fatalf("found only %d steps", len(steps))
	}
	u := start(t, workloads.Default, paused)
	arrows := map[string]string{"→": "right", "←": "left", "↓": "down"}
	for _, step := range steps {
		for _, quoted := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(step[1], -1) {
			key, loading := quoted[1], u.latestOpen
			if arrow, ok := arrows[key]; ok {
				key = arrow
			}
			if cmd := u.hit(key); key == "enter" && u.latestOpen > loading {
				u.Update(cmd())
			} else if q := u.quiz(); q != nil {
				u.playThroughCall(q.answered)
			} else if u.stopAfter > 0 {
				u.playOut()
			}
		}
		u.sees(step[2])
	}
}
