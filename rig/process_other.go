//go:build !linux && !windows

package rig

import "os/exec"

func writesBy(processID) uint64 { return 0 }

// endWithUs cannot be asked of this system.
func endWithUs(*exec.Cmd) {}
