//go:build !linux

package rig

import (
	"fmt"

	"go.bug.st/serial"
)

// SerialPorts lists the serial ports by name.
func SerialPorts() ([]string, error) {
	ports, err := serial.GetPortsList()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	return ports, nil
}
