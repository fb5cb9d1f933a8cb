package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// SerialPorts lists the serial ports by name. It opens none:
// the serial library's own list does, and that can key a radio.
func SerialPorts() ([]string, error) { return serialPortsIn("/sys/class/tty") }

func describePorts() ([]Port, error) {
	names, err := SerialPorts()
	return describe(names, "/dev/serial/by-id"), err
}

// udevName is that of a link in /dev/serial/by-id: the maker, product and serial number, and then the interface.
var udevName = regexp.MustCompile(`^usb-(.*)-if(\d+)(-port\d+)?$`)

// describe puts the USB ports first.
func describe(names []string, byID string) (ports []Port) {
	links, _ := os.ReadDir(byID) // it is absent while nothing is plugged in
	for _, link := range links {
		p := Port{Name: filepath.Join(byID, link.Name())}
		target, err := filepath.EvalSymlinks(p.Name)
		parts := udevName.FindStringSubmatch(link.Name())
		if err != nil || parts == nil {
			continue
		}
		p.Short = filepath.Base(target)
		p.Description = strings.ReplaceAll(parts[1], "_", " ")
		if parts[2] != "00" {
			p.Description += ", interface " + strings.TrimPrefix(parts[2], "0")
		}
		ports = append(ports, p)
		names = slices.DeleteFunc(names, func(name string) bool { return name == target })
	}
	for _, name := range names {
		ports = append(ports, Port{Name: name, Short: filepath.Base(name)})
	}
	return ports
}

func serialPortsIn(class string) (ports []string, err error) {
	entries, err := os.ReadDir(class)
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	for _, entry := range entries {
		folder := filepath.Join(class, entry.Name())
		_, noDevice := os.Stat(filepath.Join(folder, "device"))
		uart, _ := os.ReadFile(filepath.Join(folder, "type")) // USB ports have no such file
		lacksChip := strings.TrimSpace(string(uart)) == "0"
		isHardware := noDevice == nil && !lacksChip
		isBluetooth := strings.HasPrefix(entry.Name(), "rfcomm")
		if isHardware || isBluetooth {
			ports = append(ports, "/dev/"+entry.Name())
		}
	}
	return ports, nil
}
