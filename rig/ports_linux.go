package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// SerialPorts lists the serial ports by name. It opens none: the serial library's own list does, and that can key a radio.
func SerialPorts() ([]string, error) { return serialPortsIn("/sys/class/tty") }

func serialPortsIn(class string) (ports []string, err error) {
	entries, err := os.ReadDir(class)
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	for _, entry := range entries {
		_, noDevice := os.Stat(filepath.Join(class, entry.Name(), "device"))
		uart, _ := os.ReadFile(filepath.Join(class, entry.Name(), "type")) // USB ports have no such file; 0 is a socket with no chip
		if noDevice == nil && strings.TrimSpace(string(uart)) != "0" || strings.HasPrefix(entry.Name(), "rfcomm") {
			ports = append(ports, "/dev/"+entry.Name())
		}
	}
	return ports, nil
}
