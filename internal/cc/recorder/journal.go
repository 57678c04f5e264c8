package recorder

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"heapscope/alloc"
	"heapscope/internal/text"
)

// This file must match runtime/journal.h. It turns the journal into a recording, in the format that
// docs/record.md describes. The journal was in the program's memory, so it is not trusted.

const (
	entriesAt = 4096
	entrySize = 48
)

type journalHead struct {
	Parent, Limit                                                               uint64
	Images, Entries, Overflowed, Forks, LibraryFrees, UnlistedStrays, LastPlace uint64
	Allocator, Image, Successor                                                 [128]byte
}

type entryKind uint32

var native = binary.NativeEndian

const (
	mallocEntry entryKind = iota + 1
	callocEntry
	reallocEntry
	freeEntry
	storeEntry
	loadEntry
	lateStoreEntry
)

type entry struct {
	kind                               entryKind
	place                              uint32
	pointer, count, size, result, real uint64
}

func (s *Recorder) createJournal() error {
	var head bytes.Buffer
	binary.Write(&head, native, s.head)
	if err := os.WriteFile(s.journalPath(), head.Bytes(), 0o600); err != nil {
		return err
	}
	return os.Truncate(s.journalPath(), entriesAt+entrySize*int64(s.head.Limit))
}

func (s *Recorder) readHead() error {
	f, err := os.Open(s.journalPath())
	if err != nil {
		return err
	}
	defer f.Close()
	limit := s.head.Limit
	err = binary.Read(f, native, &s.head)
	s.head.Limit = limit
	s.head.Entries = min(s.head.Entries, limit)
	return err
}

// eachEntry visits the journal's entries in order. It leaves out the stores of the program's own
// allocator.
func (s *Recorder) eachEntry(visit func(entry)) error {
	f, err := os.Open(s.journalPath())
	if err != nil {
		return err
	}
	defer f.Close()
	in := bufio.NewReaderSize(io.NewSectionReader(f, entriesAt, entrySize*int64(s.head.Entries)), 1<<16)
	for b := make([]byte, entrySize); ; {
		if _, err := io.ReadFull(in, b); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		word := func(i int) uint64 { return native.Uint64(b[8*i:]) }
		e := entry{entryKind(native.Uint32(b)), native.Uint32(b[4:]), word(1), word(2), word(3), word(4), word(5)}
		internal := e.kind == storeEntry && s.isInternal != nil && s.isInternal(s.siteOf(uint64(e.place)))
		if mallocEntry <= e.kind && e.kind <= lateStoreEntry && !internal {
			visit(e)
		}
	}
}

func (s *Recorder) siteOf(place uint64) alloc.Site {
	if s.built == nil {
		return alloc.Site{}
	}
	return s.built.SiteOf(place, true)
}

// Write writes the recording of a program that has been run.
func (s *Recorder) Write(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprintf(out, "heapscope recording 1\nallocator %+q\n", s.allocatorName())
	sites, err := s.writeSources(out)
	if err != nil {
		return err
	}
	var line []byte
	s.calls = 0
	err = s.eachEntry(func(e entry) {
		line = e.appendTo(line[:0], sites[e.place])
		out.Write(line)
		s.calls++
		if e.kind == lateStoreEntry {
			s.lateStore = cmp.Or(s.lateStore, s.lineOf(uint64(e.place)))
		}
	})
	for _, warning := range s.Warnings() {
		fmt.Fprintf(out, "warning %+q\n", warning)
	}
	fmt.Fprintf(out, "end %+q\n", s.Ending())
	return cmp.Or(err, out.Flush())
}

func (e entry) appendTo(line []byte, site int) []byte {
	line = append(line,
		[...]string{"", "malloc ", "calloc ", "realloc ", "free ", "store ", "load ", "store "}[e.kind]...)
	line = strconv.AppendInt(line, int64(site), 10)
	if e.kind >= reallocEntry {
		line = strconv.AppendUint(append(line, " 0x"...), e.pointer, 16)
	}
	if e.kind == callocEntry {
		line = strconv.AppendUint(append(line, ' '), e.count, 10)
	}
	if e.kind != freeEntry {
		line = strconv.AppendUint(append(line, ' '), e.size, 10)
	}
	if e.kind < freeEntry {
		line = strconv.AppendUint(append(line, " 0x"...), e.result, 16)
	}
	if e.kind < freeEntry && e.real != 0 {
		line = strconv.AppendUint(append(line, " 0x"...), e.real, 16)
	}
	return append(line, '\n')
}

// writeSources writes each file that made a call, followed by its sites. It returns the number of the site
// for each place in the code.
func (s *Recorder) writeSources(out io.Writer) (sites map[uint32]int, err error) {
	const longestLine = 500
	sites = map[uint32]int{}
	if s.built == nil {
		return sites, nil
	}
	places := map[string][]uint32{}
	err = s.eachEntry(func(e entry) {
		if _, seen := sites[e.place]; !seen {
			file := s.siteOf(uint64(e.place)).File
			sites[e.place] = 0
			places[file] = append(places[file], e.place)
		}
	})
	delete(places, "")
	count := 0
	for _, file := range slices.Sorted(maps.Keys(places)) {
		fmt.Fprintf(out, "file %+q\n", s.shortName(file))
		for _, line := range s.built.Sources[file] {
			fmt.Fprintf(out, "| %+q\n", text.Clip(line, longestLine))
		}
		for _, place := range places[file] {
			count++
			sites[place] = count
			fmt.Fprintln(out, "site", count, s.siteOf(uint64(place)).Line)
		}
	}
	return sites, err
}

// shortName returns a file's name without its folders, unless another file has the same name.
func (s *Recorder) shortName(file string) string {
	for other := range s.built.Sources {
		if other != file && filepath.Base(other) == filepath.Base(file) {
			return file
		}
	}
	return filepath.Base(file)
}

// lineOf writes a place as in "list.c:12". It returns "" if the place is not in the program's source.
func (s *Recorder) lineOf(place uint64) string {
	if site := s.siteOf(place); site.Line > 0 {
		return fmt.Sprint(s.shortName(site.File), ":", site.Line)
	}
	return ""
}

func cString(b []byte) string {
	s, _, _ := strings.Cut(string(b), "\x00")
	return text.Safe(s)
}

func (s *Recorder) allocatorName() string {
	switch library := filepath.Base(cString(s.head.Allocator[:])); {
	case s.allocator != "":
		return s.allocator
	case library == "libc.so.6":
		return "glibc"
	case library != ".":
		return library
	}
	return "the system's malloc"
}
