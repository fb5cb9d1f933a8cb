package rig

import (
	"go.bug.st/serial"
	"golang.org/x/sys/windows"
)

// promptPort returns a port whose reads end with what has come. Wine's wait until the buffer is full.
func promptPort(port serial.Port) serial.Port {
	wineVersion := windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version")
	if wineVersion.Find() != nil { // so this is Windows itself
		return port
	}
	return bytewisePort{port}
}

type bytewisePort struct{ serial.Port }

func (p bytewisePort) Read(into []byte) (int, error) { return p.Port.Read(into[:min(len(into), 1)]) }
