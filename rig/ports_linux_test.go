package rig

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
)

// None of these exists under /dev, so a list that opened them would leave them out.
func TestPortsAreListedWithoutBeingOpened(t *testing.T) {
	class := t.TempDir()
	must(t, os.CopyFS(class, fstest.MapFS{
		"ttyS90/device":   {},
		"ttyS90/type":     {Data: []byte("4\n")},
		"ttyS91/device":   {},
		"ttyS91/type":     {Data: []byte("0\n")},
		"ttyUSB90/device": {},
		"rfcomm90/dev":    {},
		"tty90/dev":       {},
	}))
	if got, err := serialPortsIn(class); !slices.Equal(got, []string{"/dev/rfcomm90", "/dev/ttyS90", "/dev/ttyUSB90"}) {
		t.Error(got, err)
	}
}

func TestUSBPortsComeFirstUnderTheirDescriptionsAndLastingNames(t *testing.T) {
	folder, byID := t.TempDir(), t.TempDir()
	usb, link := filepath.Join(folder, "ttyUSB0"), filepath.Join(byID,
		"usb-Silicon_Labs_CP2102_IC-7300_0300-if00-port0")
	if err := errors.Join(os.WriteFile(usb, nil, 0o600), os.Symlink(usb, link)); err != nil {
		t.Fatal(err)
	}
	if got := describe([]string{"/dev/ttyS0", usb},
		byID); fmt.Sprint(got) != "[Silicon Labs CP2102 IC-7300 0300 (ttyUSB0) ttyS0]" ||
		got[0].Name != link {
		t.Errorf("got %v", got)
	}
}
