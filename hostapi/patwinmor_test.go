//go:build lab

package hostapi

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

// The client is in a module of its own, since it needs an older version of a module that ours needs too.
func TestPatsFormerWinmorClientTalksThroughTwoStations(t *testing.T) {
	if _, err := os.Stat("/usr/share/gocode/src/github.com/la5nta/wl2k-go/transport/winmor"); err != nil {
		ardoptest.Lacking(t, "Debian's golang-github-la5nta-wl2k-go-dev")
	}
	client := t.TempDir() + "/client"
	if out, err := exec.Command("go", "build", "-C", "testdata/patwinmor", "-o", client).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	a, b := twoStationsAt(t, protocol.WINMOR, 4) // the client takes 100 ms over BW, which must come within the ConReq
	var widths []protocol.Bandwidth
	a.Loop.Do(func(s *tnc.Station) {
		s.Observe(func(event protocol.Event) {
			if e, ok := event.(protocol.Connected); ok {
				widths = append(widths, e.Width)
			}
		})
	})
	ctx, cancel := context.WithTimeout(t.Context(), 3*patience)
	defer cancel()
	out, err := exec.CommandContext(ctx, client, a.address.String(), b.address.String()).CombinedOutput()
	a.Loop.Do(func(*tnc.Station) {
		if err != nil || string(out) != strings.Repeat("600 bytes from N0CALL and 300 back arrived whole\n", 2) ||
			len(widths) != 2 ||
			widths[0] != 500 {
			t.Errorf("%v, at %v Hz:\n%s", err, widths, out)
		}
	})
}
