package hid

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/sys/windows"
)

// interfaceClass is GUID_DEVINTERFACE_HID.
var interfaceClass = windows.GUID{
	Data1: 0x4D1E55B2,
	Data2: 0xF16F,
	Data3: 0x11CF,
	Data4: [8]byte{0x88, 0xCB, 0x00, 0x11, 0x11, 0x00, 0x00, 0x30},
}

var devicePath = regexp.MustCompile(`^\\\\\?\\(?i:HID#VID_(\w{4})&PID_(\w{4}))[^\\/]*$`)

// List opens no device.
func List() (devices []Device) {
	const present = windows.CM_GET_DEVICE_INTERFACE_LIST_PRESENT
	paths, _ := windows.CM_Get_Device_Interface_List("", &interfaceClass, present) // it fails if there are none
	for _, path := range paths {
		if id := devicePath.FindStringSubmatch(path); id != nil {
			devices = append(devices, Device{strings.ToUpper(id[1] + ":" + id[2]), path})
		}
	}
	return devices
}

// Open refuses anything but a HID device. Each write is one report.
// The device is shared, so the guardian can open it too.
func Open(path string) (io.WriteCloser, error) {
	if !devicePath.MatchString(path) {
		const forms = `a vendor and product such as 0D8C:0012, nor a path that starts \\?\HID#`
		return nil, fmt.Errorf("%s is neither %s", path, forms)
	}
	return os.OpenFile(path, os.O_RDWR, 0)
}
