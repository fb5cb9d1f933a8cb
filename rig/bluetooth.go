package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// BluetoothPort finds the serial port of a paired device. macOS names the port after the device.
// Linux knows it by its address, and Windows by neither, so the port's own name is taken too.
func BluetoothPort(device string) (string, error) {
	ports, err := SerialPorts()
	if err != nil {
		return "", err
	}
	return bluetoothPortAmong(ports, "/sys/class/tty", device)
}

func bluetoothPortAmong(ports []string, class, device string) (string, error) {
	plain := strings.NewReplacer(" ", "", "-", "", "\n", "").Replace
	for _, port := range ports {
		name := filepath.Base(port)
		address, _ := os.ReadFile(filepath.Join(class, name, "address")) // only rfcomm ports have one
		for _, known := range []string{port, strings.TrimPrefix(name, "cu."), string(address)} {
			if known != "" && strings.EqualFold(plain(known), plain(device)) {
				return port, nil
			}
		}
	}
	const advice = `Pair it first; on Linux, bind it with "rfcomm bind" and give its address, ` +
		`and on Windows give its COM port. "heaviside devices" lists the ports`
	return "", fmt.Errorf("no serial port belongs to a Bluetooth device called %.60q. %s", device, advice)
}
