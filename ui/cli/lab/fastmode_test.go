//go:build lab

package lab

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/fastmode"
)

func TestArdopcfPassesOverKennelly(t *testing.T) {
	t.Parallel()
	peer, file := ardopcf(t), filepath.Join(t.TempDir(), "bursts.wav")
	random, audio := rand.New(rand.NewPCG(1, 0)), make([]float32, 5*dsp.SampleRate)
	for r := fastmode.Rate(0); int(r) < fastmode.Rates; r += 2 {
		w := fastmode.Widths[r/2%4]
		data := fastmode.NewBurst(fastmode.Header{Width: w, Link: 7, Rate: r}, 0,
			ardoptest.Bytes(random, int(r.BitsPerSecond(w)/8)))
		for _, b := range []fastmode.Burst{data, fastmode.NewControlBurst(w, 8, fastmode.Message(random.Uint32()), r)} {
			signal, err := fastmode.Modulate(b)
			ardoptest.Must(t, err)
			audio = slices.Concat(audio, signal, make([]float32, dsp.SampleRate/5))
		}
	}
	ardoptest.Must(t, os.WriteFile(file, wav.Encode(audio), 0o600))
	port, _ := hold(t, peer, "paplay "+file, "--snr", "25")
	h := attach(t, port, "PROTOCOLMODE ARQ\rMYCALL VK0TEST\rLISTEN TRUE\rMONITOR TRUE")
	end := time.Now().Add(dsp.Duration(len(audio)))
	ardoptest.Must(t, h.data.SetDeadline(end))
	ardoptest.Must(t, h.commands.SetDeadline(end.Add(time.Second)))
	data, _ := io.ReadAll(h.data) // each ends at its deadline
	lines, _ := io.ReadAll(h.in)
	if len(data) > 0 || strings.Contains(string(lines), "PTT TRUE") || !strings.Contains(string(lines), "BUSY TRUE") {
		t.Errorf("its host got %q and %q", data, lines)
	}
}
