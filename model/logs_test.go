package model

import (
	"os"
	"path/filepath"
	"testing"

	"heapscope/workloads"
)

func startOn(t *testing.T, content string, o Options) user {
	path := filepath.Join(t.TempDir(), "log")
	os.WriteFile(path, []byte(content), 0o600)
	return start(t, path, o)
}

const failedRequest = "malloc(64) = 0x5000a0\nmalloc(32) = 0x500100\nfree(0x5000a0)\nmalloc(4000) = 0\nmalloc(8) = 0x5000a0"

func TestARequestThatReallyFailedIsShownAgainstTheHoles(t *testing.T) {
	u := startOn(t, failedRequest, Options{Paused: true})
	u.sees("4,000 B failed in the real program", "✗")
	u.hit("n")
	u.sees("call 3/4", "Why it failed", "malloc(4000) = NULL", "the largest hole holds 3,976 B")
	u.hit("d", "recorded", "enter", "N")
	u.sees("as placed by the logged malloc", "0x5000a0", "gaps", "The gaps between its blocks come to 96 B")
	u.hit("n")
	u.sees("There is no fault after")

	u = startOn(t, failedRequest, Options{Speed: 4096})
	u.tickOnce()
	u.sees("Why it failed")
}

func TestTheRecordedHeapTakesNoCallThatWasNotMade(t *testing.T) {
	u := startOn(t, failedRequest,
		Options{Paused: true, At: 2, Flags: workloads.Settings{workloads.KeyDesign: "recorded"}})
	u.hit(":")
	u.say("q = malloc(1)")
	u.sees("call 3 was not made by the real program")
	u.hit("ctrl+u")
	u.say("free(p2)")
	u.sees("p2 is free")
	u.hit("esc", "c")
	u.sees("the logged malloc", "csapp, first fit")
}

func TestARecordingPlaysOnItsSource(t *testing.T) {
	u := startOn(t,
		"heapscope recording 1\nfile \"a.c\"\n| \"for (;;)\"\n| \"  p = malloc(n); \\x1b[2J\"\n| \"p[n] = 0;\"\n"+
			"site 1 2\nsite 2 3\nmalloc 1 8 0x2000\nmalloc 1 9 0x3000\nstore 2 0x3009 1\nend \"The program crashed.\"",
		pausedAt(2))
	u.sees("The program crashed.")
	u.sees("This program makes 1 mistake: overflow at a.c:3.")
	u.hit("up", "down")
	u.sees("Trace · a.c", "▶ 2 p = malloc(n); \ufffd[2J", "The block from a.c:2 gets address 32")
	u.hit("down")
	u.sees("▶ 3 p[n] = 0;", "✗ overflow, a.c:3:", "of the block from a.c:2")
	u.sees("! stray bytes")
	u.hit("G")
	u.sees("overflow a.c:3 p[n] = 0;", "2 blocks, 17 B never freed a.c:2 p = malloc(n);", "The program crashed.")
	u.hit(":", "free(", "tab")
	u.sees("free(p")
}

func TestTheInspectorMakesUpNoBytesOfARealHeap(t *testing.T) {
	u := startOn(t, failedRequest,
		Options{Paused: true, At: 2, Flags: workloads.Settings{workloads.KeyDesign: "recorded"}})
	u.hit("i")
	u.sees("32 B at 0x500100", "What these bytes held was not")
	u.hit("left", "x")
	u.sees("That is a gap")
}
