//go:build !windows

package rig

import "go.bug.st/serial"

func promptPort(port serial.Port) serial.Port { return port }
