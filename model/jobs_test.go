package model

import (
	"context"
	"errors"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"heapscope/alloc"
	"heapscope/internal/sample"
	"heapscope/workloads"
	"heapscope/workloads/formats"
)

// A fakeSource is an allocator's file. Every version before the one called "fixed" crashes in call 2.
type fakeSource struct {
	saved, built string
	changed      bool
	builds       int
}

func (s *fakeSource) save(version string) { s.saved, s.changed = version, true }

// A fakeAllocator holds a slice, so it can't be compared or used as a map's key.
type fakeAllocator struct {
	source *fakeSource
	flags  []string
}

func (fakeAllocator) Name() string    { return "fake.c" }
func (a fakeAllocator) Changed() bool { return a.source.changed }

// Rebuild forgets the save even if it is cancelled, which the model has to allow for.
func (a fakeAllocator) Rebuild(ctx context.Context) error {
	a.source.changed = false
	a.source.builds++
	if a.source.saved == "broken" {
		return errors.New("fake.c doesn't compile:\noops")
	}
	if ctx.Err() == nil {
		a.source.built = a.source.saved
	}
	return ctx.Err()
}

func (a fakeAllocator) Record(_ context.Context, trace *workloads.Trace) (*alloc.Record, error) {
	switch a.source.built {
	case "fixed":
		return sample.Record(trace, 1)
	case "unrunnable":
		return nil, errors.New("fake.c didn't start")
	}
	record, err := sample.Record(trace.Branch(1), 1)
	record.Stop(alloc.Bug{Kind: alloc.Crash, Call: 2, Message: "It is the old bug."})
	return record, err
}

func startFake(t *testing.T) (user, *fakeSource) {
	source := new(fakeSource)
	o := Options{Allocator: fakeAllocator{source, []string{"-O0"}}, At: 2, Paused: true}
	u := start(t, "a = malloc(8)\nb = malloc(8)\nfree(a)", o)
	u.sees("It is the old bug.")
	return u, source
}

// poll does what the clock does every so often. It returns the work of the job that this starts, if any.
func (u user) poll() (work tea.Cmd) {
	idle := u.job == nil
	u.rebuild(findSaved(u.allocators))
	if idle && u.job != nil {
		work = u.commands[len(u.commands)-1]
	}
	u.commands = nil
	return work
}

func TestEscDuringARebuildFreesTheKeysAndKeepsTheSave(t *testing.T) {
	u, source := startFake(t)
	source.save("fixed")
	work := u.poll()
	u.hit("left", "esc")
	u.sees("Still building fake.c", "call 2/2")
	u.hit("up")
	u.sees("call 1/2")
	if !u.state().Outdated {
		t.Error("the old run is not marked as outdated")
	}
	u.Update(work())
	u.sees("Rebuilt fake.c, and it gets through this trace now", "call 1/3")
	if u.state().Outdated || u.poll() != nil {
		t.Error("the save is still pending")
	}
}

func TestACancelledRebuildIsTriedAgain(t *testing.T) {
	for name, cancel := range map[string]func(user){
		"by a typed line": func(u user) { u.await(u.hit("esc", "up", ":", "c = malloc(8)", "enter")) },
		"by another trace": func(u user) {
			trace, _ := formats.Open("split", workloads.DefaultParams())
			_, cmd := u.Update(openedMsg{trace: trace})
			u.await(cmd)
		},
		"by quitting, and then not": func(u user) { u.hit("q") },
	} {
		u, source := startFake(t)
		source.save("fixed")
		work := u.poll()
		cancel(u)
		u.Update(work())
		if retry := u.poll(); retry != nil {
			u.Update(retry())
		}
		if u.player.Bug() != nil {
			t.Errorf("cancelled %s, the fixed bug is still shown", name)
		}
	}
}

func TestARebuildWaitsForTheJobThatIsRunning(t *testing.T) {
	u, source := startFake(t)
	typedLine := u.hit("up", ":", "c = malloc(8)", "enter")
	running := u.job
	source.save("fixed")
	u.poll()
	if u.job != running {
		t.Fatal("the rebuild has taken the typed line's place")
	}
	u.await(typedLine)
	u.Update(u.poll()())
	if u.edited.Statement(2) != "c = malloc(8)" || u.player.Bug() != nil || source.builds != 1 {
		t.Errorf("call 2 is %s, after %d builds", u.edited.Statement(2), source.builds)
	}
}

func TestAFailedRebuildSaysThatTheRunIsOld(t *testing.T) {
	for version, want := range map[string]string{"broken": "oops", "unrunnable": "didn't start"} {
		u, source := startFake(t)
		source.save(version)
		u.Update(u.poll()())
		u.sees(want, "This is its last good run.")
		if !u.state().Outdated || u.poll() != nil {
			t.Errorf("%s: it is not marked as outdated, or is being built again", version)
		}
	}
}

func TestOnlyTheLatestFileAskedForIsOpened(t *testing.T) {
	u := start(t, "split", Options{Paused: true})
	first := u.hit("w", "merge", "enter")
	second := u.hit("ctrl+u", "leaks", "enter")
	u.Update(second())
	u.Update(first())
	u.sees("Three ways to leak")

	abandoned := u.hit("w", "merge", "enter")
	u.hit("esc")
	u.Update(abandoned())
	u.sees("Three ways to leak")
}
