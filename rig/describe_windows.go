package rig

import (
	"fmt"
	"strings"

	"go.bug.st/serial/enumerator"
)

func describePorts() (ports []Port, err error) {
	details, err := enumerator.GetDetailedPortsList()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	for _, d := range details {
		p := Port{Name: d.Name, Short: d.Name}
		if d.IsUSB {
			product := strings.TrimSuffix(d.Product, " ("+d.Name+")")
			serialNumber := strings.ReplaceAll(d.SerialNumber, "_", " ")
			p.Description = strings.TrimSpace(product + " " + serialNumber)
		}
		ports = append(ports, p)
	}
	return ports, nil
}
