package rig

import (
	"os"
	"slices"
	"testing"
	"testing/fstest"
)

// None of these exists under /dev, so a list that opened them would leave them out.
func TestPortsAreListedWithoutBeingOpened(t *testing.T) {
	class := t.TempDir()
	must(t, os.CopyFS(class, fstest.MapFS{
		"ttyS90/device": {}, "ttyS90/type": {Data: []byte("4\n")}, "ttyS91/device": {}, "ttyS91/type": {Data: []byte("0\n")},
		"ttyUSB90/device": {}, "rfcomm90/dev": {}, "tty90/dev": {},
	}))
	if got, err := serialPortsIn(class); !slices.Equal(got, []string{"/dev/rfcomm90", "/dev/ttyS90", "/dev/ttyUSB90"}) {
		t.Error(got, err)
	}
}
