package rig

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// cm108Pin is GPIO 3, which nearly every interface uses.
const cm108Pin = 1 << 2

// openHID is replaced in tests. It takes nothing but a HID device, since a host may have named it.
var openHID = func(name string) (io.WriteCloser, error) {
	if runtime.GOOS != "linux" {
		return nil, misconfigured("CM108 keying works on Linux only")
	}
	target, err := filepath.EvalSymlinks(name)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(target, "/dev/hidraw") {
		return nil, fmt.Errorf("%s is not one of the /dev/hidraw devices", name)
	}
	return os.OpenFile(target, os.O_WRONLY, 0)
}

// cm108 keys by a pin of the sound card's own chip.
type cm108 struct{ device io.WriteCloser }

func openCM108(name string) (driver, error) {
	device, err := openHID(name)
	if os.IsPermission(err) {
		err = fmt.Errorf("%w; it needs the udev rule 70-heaviside-cm108.rules", err)
	}
	return cm108{device}, err
}

func (c cm108) key(_ context.Context, on bool, _ state) error {
	report := []byte{0, 0, 0, cm108Pin, 0}
	if on {
		report[2] = cm108Pin
	}
	_, err := c.device.Write(report)
	return err
}

func (c cm108) close() { _ = c.device.Close() } // nothing is buffered
