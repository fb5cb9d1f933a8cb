// Package cputime tells how much processor time this process has used, in its C libraries' threads too.
package cputime

import (
	"time"

	"golang.org/x/sys/windows"
)

// Used is zero if the system will not say.
func Used() time.Duration {
	var created, ended, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &ended, &kernel, &user) // they stay zero
	ticks := func(t windows.Filetime) time.Duration {
		return time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)
	}
	return (ticks(kernel) + ticks(user)) * 100 * time.Nanosecond
}
