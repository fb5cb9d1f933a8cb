//go:build lab

package readout

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig"
	"heaviside/rig/rigtest"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// Real Pat is given the line and nothing else but a call sign, and the place of its rigctld.
func TestPatConnectsWithOurLineAndKeepsTheCWID(t *testing.T) {
	if _, err := exec.LookPath("pat-winlink"); err != nil {
		ardoptest.Lacking(t, "pat-winlink")
	}
	for _, method := range []rig.Method{rig.ByHost, rig.ByVOX, rig.ByRigctld} {
		for _, morse := range []protocol.Keying{protocol.NoMorse, protocol.ShiftKeyed} {
			t.Run(fmt.Sprint(method, morse), func(t *testing.T) { connectWithPat(t, method, morse) })
		}
	}
}

func connectWithPat(t *testing.T, method rig.Method, morse protocol.Keying) {
	radio := rigtest.NewServer(t)
	config := sim.Config{A: tnc.DefaultSettings(), B: tnc.DefaultSettings()}
	config.A.HostPort, config.A.MorseID, config.B.MyCall = tnc.Port(33000+10*rand.IntN(200)), morse, sim.PracticeCall
	config.A.Radio.Keying.Method = method
	if method == rig.ByRigctld {
		config.A.Radio.Keying.Where = radio.Address
	}
	pair := sim.NewPair(config)
	sim.Practise(pair.B)
	live := pair.Live()
	ports, err := hostapi.Listen(config.A.Host())
	ardoptest.Must(t, err)
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { live.Run(ctx, 4) })
	hub := hostapi.NewHub(live.A, hostapi.Hooks{})
	running.Go(func() { ports.Serve(hub) })

	folder, line := t.TempDir(), strings.ReplaceAll(HostLines(&config.A)[0].Text, "localhost:4532", radio.Address)
	file := filepath.Join(folder, "config.json")
	ardoptest.Must(t,
		os.WriteFile(file, []byte(`{"mycall": "N0CALL", "version_reporting_disabled": true, `+line+"}"), 0o600))
	pat := exec.CommandContext(ctx, "pat-winlink", "--config", file, "--mbox", folder, "connect", "ardop:///K0TEST")
	pat.Env = []string{"HOME=" + folder, "HTTP_PROXY=http://127.0.0.1:9", "HTTPS_PROXY=http://127.0.0.1:9"}
	var said strings.Builder
	pat.Stdout, pat.Stderr = &said, &said
	ardoptest.Must(t, pat.Start())
	ended := make(chan error, 1)
	running.Go(func() { ended <- pat.Wait() })
	var status tnc.Status
	var now tnc.Settings
	for status.Peer.IsZero() {
		select {
		case err := <-ended:
			t.Fatalf("Pat ended with %v: %s", err, said.String())
		case <-time.After(20 * time.Millisecond):
			live.A.Do(func(s *tnc.Station) { status, now = s.Status(), s.Settings() })
		}
	}
	if keyed := len(radio.Told()) > 0; now.MorseID != morse || keyed != (method != rig.ByVOX) {
		t.Errorf("the CW ID is %v, and the radio was told %q", now.MorseID, radio.Told())
	}
}
