package cc

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"heapscope/alloc"
	"heapscope/workloads"
)

// A Subject is a program that is ready to be recorded: C files that have been built, or a
// command. Close it when done.
type Subject struct {
	Notes []string // on how it was built
	Limit int      // on calls; 0 for the most that a trace may have

	work       *workspace
	name       string
	cmd        *exec.Cmd
	built      *program              // nil for a command
	narrow     bool                  // it is built for 32 bits
	allocator  string                // the file of the program's own, if it has one
	isInternal func(alloc.Site) bool // whether a store there is that allocator's own business

	head  journalHead
	ended *os.ProcessState

	// Known once the recording has been written:
	calls     int
	lateStore string // the line that the first was found at
}

func newSubject(name string) (*Subject, error) {
	if runtime.GOOS == "windows" {
		return nil, errors.New("recording needs Linux or macOS, and gcc or clang: on Windows, use WSL")
	}
	work, err := newWorkspace()
	if err != nil {
		return nil, err
	}
	s := &Subject{work: work, name: name}
	if err := work.unpackDriver(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Name is the program's, or that of its first file.
func (s *Subject) Name() string { return s.name }

// Close removes every file that was made.
func (s *Subject) Close() { s.work.closeUnlessDying() }

func (s *Subject) journalPath() string { return filepath.Join(s.work.dir, "journal") }

// Run lets the program run to its end, on the user's terminal. Signals that come meanwhile are
// meant for it. It is an error only if nothing could be recorded.
func (s *Subject) Run(stdin io.Reader, stdout, stderr io.Writer, signals <-chan os.Signal) error {
	s.head = journalHead{Parent: uint64(os.Getpid()), Limit: uint64(cmp.Or(s.Limit, workloads.MaxCalls))}
	if err := s.createJournal(); err != nil {
		return fmt.Errorf("there is nowhere to keep the recording: %w", err)
	}
	err := s.start(stdin, stdout, stderr)
	if errors.Is(err, syscall.ENOEXEC) && s.narrow {
		s.cmd = exec.Command(emulator, slices.Concat([]string{"-0", s.cmd.Args[0], s.cmd.Path}, s.cmd.Args[1:])...)
		if s.cmd.Err != nil {
			return errCantRun32Bits
		}
		err = s.start(stdin, stdout, stderr)
	}
	if err != nil {
		return fmt.Errorf("%s can't be run: %w", s.name, cmp.Or(errors.Unwrap(err), err))
	}
	s.attend(signals)
	if err := s.readHead(); err != nil {
		return err
	}
	if s.head.Images == 0 {
		return fmt.Errorf("%s ran, but the recorder could not be loaded into it. It may be static, or 32-bit, or "+
			"have failed to start. If you have its source, use: heapscope record FILE.c", s.name)
	}
	return nil
}

func (s *Subject) start(stdin io.Reader, stdout, stderr io.Writer) error {
	s.cmd.Stdin = stdin
	s.cmd.Stdout = stdout
	s.cmd.Stderr = stderr
	s.cmd.Env = append(s.cmd.Environ(), "HEAPSCOPE_JOURNAL="+s.journalPath())
	s.cmd.WaitDelay = time.Second // for a child of its own that keeps a pipe open
	return s.cmd.Start()
}

// attend waits for the program. A ctrl+c has reached it too, so a signal is passed on only if
// it is still there a moment later. The third kills it.
func (s *Subject) attend(signals <-chan os.Signal) {
	const moment, patience = 200 * time.Millisecond, 3
	done := make(chan struct{})
	go func() {
		_ = s.cmd.Wait() // its state says how it ended
		close(done)
	}()
	var passOn <-chan time.Time
	var latest os.Signal
	for count := 0; ; {
		select {
		case <-done:
			s.ended = s.cmd.ProcessState
			return
		case latest = <-signals:
			count, passOn = count+1, time.After(moment)
			if count >= patience {
				latest = os.Kill
			}
		case <-passOn:
			_ = s.cmd.Process.Signal(latest)
		}
	}
}
