package cc

import (
	"cmp"
	"fmt"

	"heapscope/internal/text"
	"heapscope/workloads"
)

// This file has what is said of a recording, once it has been written.

// Calls is how many were recorded.
func (s *Subject) Calls() int { return s.calls }

// Warnings say what the recording leaves out.
func (s *Subject) Warnings() (all []string) {
	add := func(count uint64, noun, format string) {
		if count > 0 {
			all = append(all, fmt.Sprintf(format, text.Count(int(min(count, 1<<40)), noun)))
		}
	}
	h := s.head
	if h.Overflowed > 0 {
		add(h.Limit, "call",
			"recording stopped at the limit of %s; the program went on, so its live blocks need not be leaks")
	}
	add(h.Forks, "time", "the program forked %s; only its first process is recorded")
	add(h.LibraryFrees, "free", "left out %s of memory that a library had allocated")
	add(h.UnlistedStrays, "more stray access", "left out %s, by lines that had made very many")
	image := cmp.Or(cString(h.Image[:]), s.name)
	if h.Images > 1 && image != s.name {
		all = append(all, fmt.Sprintf("%s handed over to %s, whose calls these are", s.name, image))
	}
	if successor := s.successor(); successor != "" {
		all = append(all, fmt.Sprintf("%s replaced itself with %s, which is not recorded", image, successor))
	}
	if s.lateStore != "" {
		all = append(all, "the store at "+s.lateStore+" was not made there: a library function such as scanf "+
			"wrote past that line's block, and this was found afterwards")
	}
	return all
}

// successor is the program that the recorded one became by an exec, if any.
func (s *Subject) successor() string { return cString(s.head.Successor[:]) }

// Ending says how the program ended.
func (s *Subject) Ending() string {
	who, where, successor := "The program", "", s.successor()
	if successor != "" {
		who += " became " + successor + ", which"
	} else if line := s.lineOf(s.head.LastPlace); line != "" {
		where = " It was last seen at " + line + "."
	}
	switch how, bySignal := death(s.ended); {
	case bySignal:
		return who + " " + how + "." + where
	case s.ended.ExitCode() != 0:
		return fmt.Sprintf("%s exited with status %d.", who, s.ended.ExitCode())
	case successor != "":
		return who + " ended normally."
	}
	return workloads.NormalEnding
}
