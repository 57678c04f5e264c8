package cc

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"heapscope/alloc"
)

// An Executable is a program that has been linked, and what its debug information says about it.
type Executable struct {
	Path    string
	Symbols []Symbol            // in address order, and without their padding
	Anchor  uint64              // the address of hs_anchor, as the debug information counts addresses
	Sources map[string][]string // the lines of the user's files, as they were when they were compiled

	lines    lineTable
	is32Bit  bool
	emulated bool
}

// Open reads the program that [Build.Link] has made from some units.
func (b Build) Open(units []Unit) (*Executable, error) {
	e := &Executable{Path: b.programPath(), Sources: map[string][]string{}, is32Bit: b.Is32Bit}
	f, err := openBinary(e.Path)
	if err != nil {
		return nil, err
	}
	for _, s := range f.symbols {
		if s.Name == "hs_anchor" {
			e.Anchor = s.Addr
		}
		isPadded := slices.ContainsFunc(units, func(u Unit) bool { return slices.Contains(u.padded, s.Name) })
		if isPadded && s.Size > Padding {
			s.Size -= Padding
		}
		e.Symbols = append(e.Symbols, s)
	}
	names := map[string]string{}
	e.lines = f.lines(func(file string) string {
		if _, known := names[file]; !known {
			names[file] = b.usersName(file)
		}
		return names[file]
	})
	for _, name := range names {
		if name != "" {
			e.Sources[name] = ReadLines(name)
		}
	}
	return e, nil
}

// usersName returns a file's path as the user would write it, or "" if the file is one of ours.
func (b Build) usersName(file string) string {
	whole, _ := filepath.Abs(file)
	if strings.Contains(whole, filepath.Base(b.work.Dir)) {
		return ""
	}
	for _, given := range b.Files {
		if path, _ := filepath.Abs(given); path == whole {
			return given
		}
	}
	if here, err := os.Getwd(); err == nil {
		if near, err := filepath.Rel(here, whole); err == nil && filepath.IsLocal(near) {
			return near
		}
	}
	return whole
}

// placeBias keeps a place positive, even if its instruction comes before hs_anchor.
const placeBias = 1 << 27

// SiteOf returns the line of source for a place.
//
// The system may load a program at any address, so the hooks report an instruction as a place: its
// distance from the symbol hs_anchor, plus placeBias. The place 0 means that it is not known. Set
// isReturn if the place is a return address, which is just after the call that it belongs to.
func (e *Executable) SiteOf(place uint64, isReturn bool) alloc.Site {
	if place == 0 {
		return alloc.Site{}
	}
	if isReturn {
		place--
	}
	return e.lines.at(e.Anchor + place - placeBias)
}

// ErrCantRun32Bits means that a 32-bit program was built, but there is no way to run it.
var ErrCantRun32Bits = errors.New("this machine can't run 32-bit programs: install qemu-user, which has qemu-i386")

// Start runs the program with some arguments, the first of which is its name. The function given must
// finish setting the command up, and start it.
//
// Some kernels can't run 32-bit programs. Then Start tries again under qemu, and uses that from then on.
func (e *Executable) Start(argv []string, start func(*exec.Cmd) error) error {
	if !e.emulated {
		cmd := exec.Command(e.Path)
		cmd.Args = argv
		if err := start(cmd); !e.is32Bit || !errors.Is(err, syscall.ENOEXEC) {
			return err
		}
		e.emulated = true
	}
	cmd := exec.Command("qemu-i386", slices.Concat([]string{"-0", argv[0], e.Path}, argv[1:])...)
	if cmd.Err != nil {
		return ErrCantRun32Bits
	}
	return start(cmd)
}
