//go:build unix

package cc

import (
	"os"
	"os/exec"
	"syscall"
)

// detach gives a command a process group of its own, with no terminal. So ctrl+c doesn't reach it.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

// KillGroup kills a process that a [Workspace] started, and any that it has started in turn.
func KillGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }

// Alarm sends a process SIGALRM.
func Alarm(p *os.Process) { _ = p.Signal(syscall.SIGALRM) }
