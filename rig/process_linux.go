package rig

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
)

func writesBy(id processID) (count uint64) {
	counters, _ := os.ReadFile(fmt.Sprintf("/proc/%d/io", id)) // without it the count stays zero
	_, rest, _ := strings.Cut(string(counters), "syscw:")
	_, _ = fmt.Sscan(rest, &count)
	return count
}

func endWithUs(command *exec.Cmd) { command.SysProcAttr.Pdeathsig = syscall.SIGKILL }
