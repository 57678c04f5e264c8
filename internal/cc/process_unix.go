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

// death says how a signal ended a program, if one did.
func death(state *os.ProcessState) (how string, bySignal bool) {
	status, _ := state.Sys().(syscall.WaitStatus)
	switch signal := status.Signal(); {
	case !status.Signaled():
		return "", false
	case signal == syscall.SIGINT:
		return "was interrupted", true
	case signal == syscall.SIGABRT:
		return "aborted", true
	case signal == syscall.SIGSEGV || signal == syscall.SIGBUS || signal == syscall.SIGFPE || signal == syscall.SIGILL:
		return "crashed (" + signal.String() + ")", true
	default:
		return "was stopped by a signal (" + signal.String() + ")", true
	}
}
