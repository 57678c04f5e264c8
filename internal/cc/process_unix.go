//go:build unix

package cc

import (
	"os"
	"os/exec"
	"syscall"
)

// detach gives a command a session of its own, which has no terminal.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }

// askWhere makes the driver say where it is stuck, and stop.
func askWhere(driver *os.Process) { _ = driver.Signal(syscall.SIGALRM) }
