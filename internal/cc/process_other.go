//go:build !unix

package cc

import (
	"os"
	"os/exec"
)

// Nothing is built or run on these systems. These functions exist only so that the package compiles.

func detach(*exec.Cmd) {}

// KillGroup does nothing here.
func KillGroup(*os.Process) {}

// Alarm does nothing here.
func Alarm(*os.Process) {}
