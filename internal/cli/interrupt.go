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

// cleanUpOnSignal removes any half-written file, and whatever an allocator has running,
// before one of the usual signals or some more end the program.
func cleanUpOnSignal(more ...os.Signal) (stop func()) {
	signals, done := make(chan os.Signal, 1), make(chan struct{})
	for _, s := range append(more, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT) {
		if !signal.Ignored(s) { // as under nohup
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

// dieOf ends the program by the signal itself where it can, so that a shell's loop
// stops too. Elsewhere it exits with the status that a shell would report.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(128 + int(s.(syscall.Signal)))
}
