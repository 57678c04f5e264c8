package cli

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/internal/cc"
	"heapscope/internal/text"
	"heapscope/workloads"
)

// allocatorFlags name C code to run. Nothing else ever does.
type allocatorFlags struct {
	own    cc.Options   // of --allocator, with the --cflags and --entry
	others []cc.Options // of each --vs allocator=

	built   []*cc.Allocator // own first, if there is one
	unguard func()
}

func (f *allocatorFlags) addAllocatorFlag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.own.Paths, "allocator", nil,
		"compile and run your own allocator: a C `FILE` (repeatable), a folder, or system")
}

func (f *allocatorFlags) addBuildFlags(cmd *cobra.Command) {
	f.own.Entries = cc.Entries{}
	addFlag(cmd, "cflags", "more flags for the C compiler, such as -m32 or -DDEBUG", flagValue{"FLAGS", "",
		func(s string) error {
			f.own.Flags = append(f.own.Flags, strings.Fields(s)...)
			return nil
		}})
	addFlag(cmd, "entry", "the allocator's entry points, as in malloc=balloc,free=bfree; also init, realloc and calloc",
		flagValue{"NAMES", "", f.own.Entries.Set})
}

// addOther reads a --vs such as allocator=old.c, which may go on to name entry points.
// It reports whether the --vs is one.
func (f *allocatorFlags) addOther(list string) (bool, error) {
	if !strings.Contains(list, "allocator=") {
		return false, nil
	}
	o := cc.Options{Entries: cc.Entries{}}
	for pair := range strings.SplitSeq(list, ",") {
		if path, ok := strings.CutPrefix(strings.TrimSpace(pair), "allocator="); ok {
			o.Paths = append(o.Paths, path)
		} else if err := o.Entries.Set(pair); err != nil {
			return true, fmt.Errorf("beside allocator=, %w", err)
		}
	}
	f.others = append(f.others, o)
	return true, nil
}

func (f *allocatorFlags) hasOwn() bool { return len(f.own.Paths) > 0 }

// wanted lists what to build, under names that tell them apart.
func (f *allocatorFlags) wanted(size int) (all []cc.Options) {
	if f.hasOwn() {
		all = append(all, f.own)
	}
	for _, o := range f.others {
		o.Flags = f.own.Flags
		if len(o.Entries) == 0 {
			o.Entries = f.own.Entries
		}
		all = append(all, o)
	}
	names := func(o cc.Options) []string {
		return []string{o.UsualName(), o.Paths[0], o.Paths[0] + " " + o.Entries.String()}
	}
	for i := range all {
		for level, name := range names(all[i]) {
			all[i].Name, all[i].Size = strings.TrimSpace(name), size
			alike := slices.DeleteFunc(slices.Clone(all), func(o cc.Options) bool { return names(o)[level] != name })
			if len(alike) == 1 {
				break
			}
		}
	}
	return all
}

// build compiles the allocators, once. Until close, a signal cleans up after them.
func (f *allocatorFlags) build(cmd *cobra.Command, settings workloads.Settings) error {
	size, _ := strconv.Atoi(settings[workloads.KeySize])
	wanted := f.wanted(size)
	switch {
	case len(wanted) == 0 && (len(f.own.Flags) > 0 || len(f.own.Entries) > 0):
		return errors.New("--cflags and --entry are for an --allocator, and none is named")
	case len(wanted) == 0 || f.built != nil:
		return nil
	case size > cc.MaxSize:
		return errors.New("--size is at most 1G for an allocator")
	}
	f.unguard = cleanUpOnSignal(brokenPipe)
	for _, o := range wanted {
		showProgress("building " + o.Name)
		a, err := cc.Build(cmd.Context(), o)
		showProgress("")
		if err != nil {
			return err
		}
		f.built = append(f.built, a)
		for _, note := range a.Notes() {
			cmd.PrintErrln(text.Safe(note))
		}
	}
	return nil
}

func (f *allocatorFlags) close() {
	for _, a := range f.built {
		a.Close()
	}
	f.built = nil
	f.leaveSignalsToPlayer()
}

// leaveSignalsToPlayer is for while the player has the terminal, which it must restore.
func (f *allocatorFlags) leaveSignalsToPlayer() {
	if f.unguard != nil {
		f.unguard()
		f.unguard = nil
	}
}

// checkSettings refuses heap flags that would have no effect. Only the size applies to an allocator.
func (f *allocatorFlags) checkSettings(settings workloads.Settings, hasBuiltIn bool) error {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		if f.hasOwn() && (key == workloads.KeyDesign || key != workloads.KeySize && !hasBuiltIn) {
			return fmt.Errorf("--%s is for a built-in heap, not an --allocator: to set one beside it, use --vs %s=%s",
				key, key, settings[key])
		}
	}
	return nil
}

// record runs a trace on an allocator, with a counter on the terminal if that is slow.
func record(cmd *cobra.Command, a *cc.Allocator, trace *workloads.Trace, depth cc.Depth) (*alloc.Record, error) {
	defer showProgress("")
	return a.Run(cmd.Context(), trace, depth, func(calls int) {
		showProgress(fmt.Sprintf("%s: call %s of %s", text.Clip(trace.Name, 40), text.Int(calls),
			text.Int(trace.Len())))
	})
}

// showProgress replaces the terminal's last line.
func showProgress(line string) {
	if isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
		fmt.Fprint(os.Stderr, "\r\x1b[K", text.Safe(line), "\r")
	}
}
