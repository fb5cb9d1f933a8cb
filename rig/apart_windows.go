package rig

import (
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

// keepApart gives a program no console, and spares it our Ctrl-C, since we need it to unkey the radio then.
func keepApart(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{
		CreationFlags: windows.CREATE_NO_WINDOW | windows.CREATE_NEW_PROCESS_GROUP,
	}
}
