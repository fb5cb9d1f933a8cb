package hid

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestDevicesAreListedWithTheirUSBIdentity(t *testing.T) {
	class := t.TempDir()
	for name, id := range map[string]string{"hidraw0": "0003:0000046D:0000C52B", "hidraw1": "0005:00000D8C:00000012", "hidraw2": "0003:00000D8C:0000013A"} {
		folder := filepath.Join(class, name, "device")
		if os.MkdirAll(folder, 0o700) != nil ||
			os.WriteFile(folder+"/uevent", []byte("DRIVER=hid-generic\nHID_ID="+id+"\n"), 0o600) != nil {
			t.Fatal("cannot write", folder)
		}
	}
	got := listIn(class)
	if !slices.Equal(got, []Device{{"046D:C52B", "/dev/hidraw0"}, {"0D8C:013A", "/dev/hidraw2"}}) || got[0].CanKey() ||
		!got[1].CanKey() {
		t.Error(got)
	}
}
