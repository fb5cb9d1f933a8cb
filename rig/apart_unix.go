//go:build unix

package rig

import (
	"os/exec"
	"syscall"
)

// keepApart spares a program our terminal's Ctrl-C, since we need it to unkey the radio then.
func keepApart(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
