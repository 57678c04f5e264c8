//go:build linux

package recorder

import (
	"io"
	"strings"
	"testing"

	"heapscope/internal/sample"
	"heapscope/workloads/formats"
)

func TestRecordingStopsAtItsLimitAndSaysSo(t *testing.T) {
	sample.Need(t, "cc", "ls")
	s, err := Command(t.Context(), []string{"ls", "-l", "/"})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	s.Limit = 5
	var file strings.Builder
	if err := s.Run(nil, io.Discard, io.Discard, nil); err != nil || s.Write(&file) != nil {
		t.Fatal(err)
	}
	trace, err := formats.Read("f", strings.NewReader(file.String()))
	if err != nil || trace.Len() != 5 || !strings.Contains(trace.Warnings[0], "stopped at the limit of 5 calls") {
		t.Errorf("%v\n%s", err, &file)
	}
}
