//go:build !unix

package cc

import (
	"os"
	"os/exec"
)

// Build refuses to start on these systems, so these only let the package compile.

func detach(*exec.Cmd)      {}
func killGroup(*os.Process) {}
func askWhere(*os.Process)  {}

func death(*os.ProcessState) (how string, bySignal bool) { return "", false }
