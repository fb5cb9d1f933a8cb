//go:build !windows

package cli

import (
	"io"
	"log/syslog"
)

func openSyslog() (io.Writer, error) { return syslog.New(syslog.LOG_INFO|syslog.LOG_USER, "heaviside") }
