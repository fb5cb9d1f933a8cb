//go:build unix

// Package cputime tells how much processor time this process has used, in its C libraries' threads too.
package cputime

import (
	"syscall"
	"time"
)

// Used is zero if the system will not say.
func Used() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it stays zero
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
