package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"heapscope/internal/course"
	"heapscope/internal/text"
)

// Contents lists a course's lessons, with their numbers and the student's progress.
func Contents(w io.Writer, s *course.Session) error {
	out, nameWidth, chapter := bufio.NewWriter(w), 0, ""
	for _, lesson := range s.Lessons {
		nameWidth = max(nameWidth, len(lesson.Name))
	}
	for i, lesson := range s.Lessons {
		if lesson.Chapter != chapter && i > 0 {
			fmt.Fprintln(out)
		}
		if lesson.Chapter != chapter && lesson.Chapter != "" {
			fmt.Fprintf(out, "%s:\n", text.Capital(lesson.Chapter))
		}
		chapter = lesson.Chapter
		line := fmt.Sprintf("  %*d  %-*s  %s", text.Digits(len(s.Lessons)), i+1, nameWidth, lesson.Name, lesson.Title())
		if status := s.Status(i); status != "" {
			line += "  (" + status + ")"
		}
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
	return out.Flush()
}
