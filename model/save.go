package model

import (
	"errors"
	"fmt"
	"io"
	"os"

	"heapscope/internal/atomicfile"
	"heapscope/internal/text"
	"heapscope/workloads/formats"
)

// save writes the trace, after asking if that would replace a file.
func (m *model) save(path string) error {
	switch info, err := os.Stat(path); {
	case path == "":
		return errors.New("save needs a file's name, as in: save demo.trace")
	case atomicfile.Same(path, m.source.Name):
		return errors.New("that is the file being played, which is never changed: choose another name")
	case err != nil || !info.Mode().IsRegular():
		return m.writeTrace(path)
	}
	m.push(&confirm{question: text.Safe(path) + " exists. Overwrite it?", yes: func() {
		if err := m.writeTrace(path); err != nil {
			m.warn(err.Error())
		}
	}})
	return nil
}

func (m *model) writeTrace(path string) error {
	m.player.Prepare(m.trace.Len())
	err := atomicfile.Write(path, func(w io.Writer) error {
		return formats.Write(w, m.edited, m.player.Heaps(), func(call int) bool {
			return call > m.trace.Len() || m.player.Faulted(call) // After a bug nothing is known, so any call might fail.
		})
	})
	if err != nil {
		return fmt.Errorf("%w. Nothing is lost: try another name", err)
	}
	m.saved = len(m.edits)
	m.notify(fmt.Sprintf("Saved %s to %s.", text.Count(m.edited.Len(), "call"), path))
	return nil
}

// saveScreen writes a picture under a name that is not yet taken.
func (m *model) saveScreen() {
	path := fmt.Sprintf("heapscope-%d.svg", m.branchPoint())
	for copies := 2; exists(path); copies++ {
		path = fmt.Sprintf("heapscope-%d-%d.svg", m.branchPoint(), copies)
	}
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, m.draw().SVG())
		return err
	})
	if err != nil {
		m.warn(err.Error())
		return
	}
	m.notify("Saved the screen to " + path + ".")
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
