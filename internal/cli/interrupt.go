package cli

import (
	"os"
	"os/signal"
	"syscall"
	"time"

	"heapscope/internal/atomicfile"
)

// cleanUpOnSignal removes any half-written file before a signal ends the program.
func cleanUpOnSignal() (stop func()) {
	signals, done := make(chan os.Signal, 1), make(chan struct{})
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	go func() {
		select {
		case s := <-signals:
			atomicfile.Abandon()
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
