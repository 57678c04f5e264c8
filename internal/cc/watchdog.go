package cc

import (
	"fmt"
	"io"
	"os"
	"os/exec"
)

// A watchdog cleans up a workspace if heapscope is killed, and so has no chance to do that itself.
//
// It is a shell that reads from a pipe. Each line that heapscope writes lists the process groups that
// are running now. However heapscope dies, the system closes the pipe. The shell then kills the groups
// on the last line, and removes the folder. The allocator can't defeat this by sleeping, blocking
// signals or forking, as it could if the driver did the watching.
//
// A nil *watchdog does nothing. That is used where there is no shell.
type watchdog struct {
	shell *exec.Cmd
	pipe  io.Writer
}

const watchdogScript = `
while read -r line; do running=$line; done
for group in $running; do kill -s KILL -- "-$group"; done
command -p rm -rf -- "$1"
`

func startWatchdog(dir string) *watchdog {
	shell := exec.Command("/bin/sh", "-c", watchdogScript, "heapscope-watchdog", dir)
	shell.Env = []string{}
	detach(shell)
	pipe, err := shell.StdinPipe()
	if err != nil || shell.Start() != nil {
		return nil
	}
	return &watchdog{shell, pipe}
}

// watch tells the watchdog which processes are running now.
func (d *watchdog) watch(running map[*os.Process]bool) {
	if d == nil {
		return
	}
	var line []byte
	for process := range running {
		line = fmt.Append(line, process.Pid, " ")
	}
	_, _ = d.pipe.Write(append(line, '\n')) // This fails only if the watchdog is gone.
}

// stop ends the watchdog without letting it clean up. It may be called more than once.
func (d *watchdog) stop() {
	if d != nil {
		_ = d.shell.Process.Kill()
		_ = d.shell.Wait()
	}
}
