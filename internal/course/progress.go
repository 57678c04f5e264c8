package course

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"heapscope/internal/atomicfile"
	"heapscope/internal/text"
)

// Progress is what a student has done. If its file can't be read or written, it lasts until heapscope
// ends.
type Progress struct {
	path    string // empty if there is nowhere to keep it
	lessons map[string]Result
	problem error // why the file can't be used
}

// A Result is the progress in one lesson.
type Result struct {
	Done   bool  `json:"done"`
	Missed []int `json:"missed,omitempty"` // the calls whose questions were last answered wrongly
}

type progressFile struct {
	Version int               `json:"version"`
	Lessons map[string]Result `json:"lessons"`
}

const progressVersion = 1

// UsersProgress reads the progress from the user's configuration folder.
func UsersProgress() *Progress {
	folder, err := os.UserConfigDir()
	if err != nil {
		return &Progress{lessons: map[string]Result{}, problem: err}
	}
	return ReadProgress(filepath.Join(folder, "heapscope", "progress.json"))
}

// ReadProgress reads the progress from a file, which need not exist yet.
func ReadProgress(path string) *Progress {
	p := &Progress{path: path, lessons: map[string]Result{}}
	p.problem = p.read()
	return p
}

func (p *Progress) read() error {
	const mostBytes = 16 << 20
	switch info, err := os.Stat(p.path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil && (!info.Mode().IsRegular() || info.Size() > mostBytes):
		return fmt.Errorf("%s is not a file of progress", p.path)
	}
	data, err := os.ReadFile(p.path)
	if err != nil {
		return err
	}
	var file progressFile
	data = bytes.TrimPrefix(data, []byte("\ufeff")) // Some editors add this mark.
	switch err := json.Unmarshal(data, &file); {
	case file.Version > progressVersion:
		return fmt.Errorf("%s was written by a newer heapscope", p.path)
	case err != nil || file.Version < 1:
		return fmt.Errorf("%s is damaged; heapscope learn --reset starts a new one", p.path)
	case file.Lessons != nil:
		p.lessons = file.Lessons
	}
	return nil
}

func (p *Progress) write() error {
	if err := os.MkdirAll(filepath.Dir(p.path), 0o700); err != nil {
		return err
	}
	return atomicfile.Write(p.path, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(progressFile{progressVersion, p.lessons})
	})
}

// update changes the results and saves them. It reads the file again first, because another heapscope
// may have changed it. It never replaces a file that it could not read.
func (p *Progress) update(change func()) {
	if p.problem == nil && p.path != "" {
		p.problem = p.read()
	}
	change()
	if p.problem == nil && p.path != "" {
		p.problem = p.write()
	}
}

// Warning says why progress is not being saved. It is empty if all is well.
func (p *Progress) Warning() string {
	if p.problem == nil {
		return ""
	}
	return "Your progress is not being saved: " + text.Safe(p.problem.Error()) + "."
}

// Of returns the progress in a lesson.
func (p *Progress) Of(l *Lesson) Result { return p.lessons[l.Key] }

// Finish notes that a lesson has been taken to its end.
func (p *Progress) Finish(l *Lesson) {
	p.update(func() { p.lessons[l.Key] = Result{Done: true, Missed: p.Of(l).Missed} })
}

// Answer notes whether the question about a call was answered rightly.
func (p *Progress) Answer(l *Lesson, call int, right bool) {
	p.update(func() {
		result := p.Of(l)
		result.Missed = slices.DeleteFunc(slices.Clone(result.Missed), func(missed int) bool { return missed == call })
		if !right {
			result.Missed = append(result.Missed, call)
			slices.Sort(result.Missed)
		}
		p.lessons[l.Key] = result
	})
}

// Reset forgets some lessons. Unlike any other change, it replaces a file that can't be read.
func (p *Progress) Reset(lessons []*Lesson) {
	for _, l := range lessons {
		delete(p.lessons, l.Key)
	}
	if p.path != "" {
		p.problem = p.write()
	}
}

// FirstNotDone returns the index of the first lesson that is not done, or 0 if they all are.
func (s *Session) FirstNotDone() int {
	return max(0, slices.IndexFunc(s.Lessons, func(l *Lesson) bool { return !s.Progress.Of(l).Done }))
}

// A Miss is a question that was answered wrongly.
type Miss struct{ Lesson, Call int }

// Misses lists the course's questions that were last answered wrongly, in order.
func (s *Session) Misses() (misses []Miss) {
	for i := range s.Lessons {
		misses = append(misses, s.missesIn(i)...)
	}
	return misses
}

func (s *Session) missesIn(index int) (misses []Miss) {
	l := s.Lessons[index]
	for _, call := range s.Progress.Of(l).Missed {
		if _, stillAsked := AskedAbout(l.Trace(), call); stillAsked { // The lesson may have been edited since.
			misses = append(misses, Miss{index, call})
		}
	}
	return misses
}

// Status describes the progress in a lesson, for the contents.
func (s *Session) Status(index int) string {
	missed := len(s.missesIn(index))
	switch done := s.Progress.Of(s.Lessons[index]).Done; {
	case missed > 0:
		return text.Either(done, "done, ", "") + text.Int(missed) + " missed"
	case done:
		return "done"
	}
	return ""
}
