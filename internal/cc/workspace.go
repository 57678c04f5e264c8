package cc

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
)

// A workspace is a temporary folder, and the processes that are at work in it.
type workspace struct {
	dir string

	mutex   sync.Mutex
	running map[*os.Process]bool
	closed  bool
	ended   sync.WaitGroup
}

var workspaces struct {
	sync.Mutex
	all []*workspace
}

func newWorkspace() (*workspace, error) {
	workspaces.Lock()
	defer workspaces.Unlock()
	dir, err := os.MkdirTemp("", "heapscope-")
	if err != nil {
		return nil, fmt.Errorf("there is nowhere to build: %w", err)
	}
	w := &workspace{dir: dir, running: map[*os.Process]bool{}}
	workspaces.all = append(workspaces.all, w)
	return w, nil
}

// Abandon closes every allocator, for a program that is about to die of a signal. No
// other can be built after it.
func Abandon() {
	workspaces.Lock()
	for _, w := range workspaces.all {
		w.close()
	}
}

var errClosed = errors.New("the allocator has been closed")

func (w *workspace) isClosed() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.closed
}

func (w *workspace) closeUnlessDying() {
	workspaces.Lock() // which waits for good, once the program is dying
	defer workspaces.Unlock()
	w.close()
}

func (w *workspace) close() {
	w.mutex.Lock()
	w.closed = true
	for process := range w.running {
		killGroup(process)
	}
	w.mutex.Unlock()
	w.ended.Wait()
	for tries := 0; tries < 10 && os.RemoveAll(w.dir) != nil; tries++ { // a file may be added meanwhile
	}
}

// start runs a command away from the terminal, with its temporary files in the
// workspace. The channel gives its end, by when all that it started is dead too.
func (w *workspace) start(cmd *exec.Cmd) (<-chan error, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.closed {
		return nil, errClosed
	}
	cmd.Env = append(cmd.Environ(), "TMPDIR="+w.dir)
	detach(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	w.running[cmd.Process] = true
	done := make(chan error, 1)
	w.ended.Go(func() {
		err := cmd.Wait()
		killGroup(cmd.Process)
		w.mutex.Lock()
		delete(w.running, cmd.Process)
		w.mutex.Unlock()
		done <- err
	})
	return done, nil
}
