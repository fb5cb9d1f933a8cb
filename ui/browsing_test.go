//go:build !nogui

package ui

import (
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig/rigtest"
)

func TestLookingThroughTheRadiosChangesNothing(t *testing.T) {
	d, _, _ := withIcom(t)
	d.pickItem("ic7300")
	d.press("Next")
	d.choose("RADIOICOMADD", "94", d.complain)
	saved := d.saved()
	for _, item := range []string{"signalink", "mail program", "digirig mob", "flrig"} {
		d.pick("Choose the radio")
		d.pickItem(item)
		d.press("Back")
		if d.saved() != saved || d.settings.Radio.Model == nil {
			t.Fatalf("after a look at %s, the file holds %q", item, d.saved())
		}
	}
	d.pickItem("ic7300")
	d.press("Connect")
	if !strings.Contains(d.saved(), "RADIOICOMADD = 94") {
		t.Errorf("connecting the same radio again leaves %q", d.saved())
	}
}

func TestOnlyTheAddressThatIsTypedIsDialled(t *testing.T) {
	usual, err := net.Listen("tcp", "127.0.0.1:4532")
	if err != nil {
		t.Skip("rigctld's usual port is in use")
	}
	defer usual.Close() //nolint:errcheck // the test is over
	var dialled atomic.Bool
	go func() {
		conn, err := usual.Accept()
		dialled.Store(err == nil)
		if err == nil {
			conn.Close()
		}
	}()
	d, server := newDesk(t, nil), rigtest.NewServer(t)
	d.pick("Choose the radio")
	d.pickItem("rigctld")
	visible[*widget.Select](d)[0].SetSelected(somethingElse)
	test.Type(d.window.Canvas().Focused(), server.Address)
	d.press("Connect")
	d.slowly("Its dial is at 14105.000 kHz")
	time.Sleep(100 * time.Millisecond)
	if dialled.Load() {
		t.Error("the usual port was dialled too")
	}
}
