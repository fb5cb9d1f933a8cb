package rig

import (
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"

	"heaviside/rig/internal/hid"
)

// cm108Pin is GPIO 3, which nearly every interface uses.
const cm108Pin = 1 << 2

// usbID is a vendor and a product, in hex.
var usbID = regexp.MustCompile(`^(?i:(?:0x)?([0-9a-f]{4}):(?:0x)?([0-9a-f]{4}))$`)

// openHID is replaced in tests. It takes nothing but a HID device, since a host may have named it.
var openHID = hid.Open

// listHID is replaced in tests.
var listHID = hid.List

// KeyingChip is a USB sound chip with a pin that can key a radio, as the CM108 has.
type KeyingChip struct {
	ID   string // vendor and product, such as 0D8C:0012
	Path string
}

// KeyingChips lists those that are plugged in. It opens none.
func KeyingChips() (chips []KeyingChip) {
	for _, device := range listHID() {
		if device.CanKey() {
			chips = append(chips, KeyingChip(device))
		}
	}
	return chips
}

// findHID turns a vendor and a product into the one device that has them. Any other name is a device already.
func findHID(name string) (string, error) {
	id := usbID.FindStringSubmatch(name)
	if id == nil {
		return name, nil
	}
	var paths []string
	for _, device := range listHID() {
		if strings.EqualFold(device.ID, id[1]+":"+id[2]) {
			paths = append(paths, device.Path)
		}
	}
	switch len(paths) {
	case 0:
		return "", fmt.Errorf(`no USB device %s is plugged in; "heaviside devices" lists those that can key`, name)
	case 1:
		return paths[0], nil
	default:
		return "", fmt.Errorf("%d devices are %s; name one of %s", len(paths), name, strings.Join(paths, ", "))
	}
}

// cm108 keys by a pin of the sound card's own chip.
type cm108 struct{ device io.WriteCloser }

func openCM108(name string) (driver, error) {
	path, err := findHID(name)
	if err != nil {
		return nil, err
	}
	device, err := openHID(path)
	if os.IsPermission(err) && runtime.GOOS == "linux" {
		err = fmt.Errorf("%w; it needs the udev rule 70-heaviside-cm108.rules", err)
	}
	return cm108{device}, err
}

func (c cm108) key(_ context.Context, on bool) error {
	var level byte
	if on {
		level = cm108Pin
	}
	report := []byte{0, 0, level, cm108Pin, 0} // the pins' levels, and then which of them are outputs
	_, err := c.device.Write(report)
	return err
}

func (c cm108) close() { _ = c.device.Close() } // nothing is buffered
