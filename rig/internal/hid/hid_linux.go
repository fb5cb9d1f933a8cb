package hid

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var usbIdentity = regexp.MustCompile(`HID_ID=0003:0000(\w{4}):0000(\w{4})`)

// List opens no device.
func List() []Device { return listIn("/sys/class/hidraw") }

func listIn(class string) (devices []Device) {
	entries, _ := os.ReadDir(class) // without the folder there are none
	for _, entry := range entries {
		about, _ := os.ReadFile(filepath.Join(class, entry.Name(), "device", "uevent")) // it may just have gone
		if id := usbIdentity.FindSubmatch(about); id != nil {
			devices = append(devices, Device{fmt.Sprintf("%s:%s", id[1], id[2]), "/dev/" + entry.Name()})
		}
	}
	return devices
}

// Open refuses anything but a HID device. Each write is one report.
func Open(path string) (io.WriteCloser, error) {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(target, "/dev/hidraw") {
		return nil, fmt.Errorf("%s is not one of the /dev/hidraw devices", path)
	}
	return os.OpenFile(target, os.O_WRONLY, 0)
}
