package rig

import (
	"os"
	"testing"
	"testing/fstest"
)

func TestAPairedDeviceIsFoundByNameAddressOrPort(t *testing.T) {
	class, ports := t.TempDir(), []string{"/dev/ttyS0", "/dev/rfcomm0", "/dev/cu.Shack-Tablet", "COM7"}
	must(t, os.CopyFS(class, fstest.MapFS{"rfcomm0/address": {Data: []byte("00:11:22:aa:bb:cc\n")}}))
	for device, want := range map[string]string{"shack tablet": ports[2], "00:11:22:AA:BB:CC": ports[1], "com7": "COM7", "Tablet": "", "": ""} {
		if got, err := bluetoothPortAmong(ports, class, device); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gives %q, %v", device, got, err)
		}
	}
}
