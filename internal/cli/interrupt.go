package cli

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"heapscope/internal/atomicfile"
	"heapscope/internal/cc"
)

const brokenPipe = syscall.SIGPIPE

var cleaned sync.Once

// cleanUpOnSignal handles the signals that normally end a program, and any more that are given. Before
// heapscope dies of one, it removes any half-written file and stops whatever an allocator has running.
func cleanUpOnSignal(more ...os.Signal) (stop func()) {
	signals, done := make(chan os.Signal, 1), make(chan struct{})
	for _, s := range append(more, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT) {
		if !signal.Ignored(s) { // nohup, for example, sets a signal to be ignored.
			signal.Notify(signals, s)
		}
	}
	go func() {
		select {
		case s := <-signals:
			cleaned.Do(func() {
				atomicfile.Abandon()
				cc.Abandon()
			})
			dieOf(s)
		case <-done:
		}
	}()
	return func() {
		signal.Stop(signals)
		close(done)
	}
}

// dieOf ends the program with the signal itself, so that a shell's loop around it stops too. Where that is
// not possible, it exits with the status that a shell would report for the signal.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(128 + int(s.(syscall.Signal)))
}
