package rig

import (
	"bufio"
	"net"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnePortUnderTwoNamesIsOpenedOnce(t *testing.T) {
	device, link := filepath.Join(t.TempDir(), "ttyUSB0"), filepath.Join(t.TempDir(), "by-id")
	pairs := [][2]string{
		{"COM4", "com4"},
		{`\\.\COM14`, "COM14"},
		{"COM4:9600", "RTS:com4:19200"},
		{"/dev/cu.usbserial-1", "/dev/tty.usbserial-1"},
	}
	if os.WriteFile(device, nil, 0o600) == nil && os.Symlink(device, link) == nil {
		pairs = append(pairs, [2]string{link, "RTS:" + device})
	}
	for _, pair := range pairs {
		synctest.Test(t, func(t *testing.T) {
			c, err := byCAT(t, "K3"), error(nil)
			c.Port, c.KeyRTS = pair[0], true
			c.Keying, err = ParseKeying(pair[1])
			must(t, err)
			s := newShack(t, c)
			must(t, s.TestKeying(time.Second))
			s.wantSent("RTS true")
			if len(s.modes) != 1 || pair[0] == "COM4:9600" && s.setting.baud != 9600 {
				t.Errorf("%q: opened as %+v", pair, s.modes)
			}
		})
	}
	if samePort("COM4", "COM14") || samePort("/dev/ttyUSB0", "/dev/ttyusb0") {
		t.Error("two ports were taken for one")
	}
}

func TestCustomBytesGoToATCPPort(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close() //nolint:errcheck // the test is over
	_, number, _ := net.SplitHostPort(listener.Addr().String())
	for _, port := range []string{"TCP:" + number, "tcp:127.0.0.1:" + number} {
		var radio Radio
		radio.Configure(
			Config{Keying: Keying{Method: ByCAT}, Control: true, Port: port, KeyOn: "T 1\n", KeyOff: "T 0\n"}, nil,
		)
		must(t, radio.TestKeying(time.Minute))
		radio.Close()
		conn, err := listener.Accept()
		must(t, err)
		if got, _ := bufio.NewReader(conn).ReadString(0); got != "T 1\nT 0\n" {
			t.Errorf("%s got %q", port, got)
		}
		must(t, conn.Close())
	}
}
