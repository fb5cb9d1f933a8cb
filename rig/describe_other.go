//go:build !linux && !windows

package rig

import (
	"path/filepath"
	"strings"
)

// describePorts goes by macOS's names, which hold the driver's or the serial number.
// Each port has a second that waits for a carrier.
func describePorts() (ports []Port, err error) {
	names, err := SerialPorts()
	for _, name := range names {
		p := Port{Name: name, Short: filepath.Base(name)}
		if strings.HasPrefix(p.Short, "tty.") {
			continue
		}
		if strings.Contains(strings.ToLower(name), "usb") {
			p.Description = "USB serial port"
		}
		ports = append(ports, p)
	}
	return ports, err
}
