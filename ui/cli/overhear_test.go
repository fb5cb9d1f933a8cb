package cli

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp/channel"
	"heaviside/dsp/wav"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/ardop/engine"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// letter is too long for a caller to send in ARDOP before it offers Kennelly.
var letter = strings.Repeat("The quick brown fox jumps over the lazy dog. ", 7)

// overheard is a link that carries the letter there and back, as a third station would hear it.
func overheard(t *testing.T) []float32 {
	config := sim.Config{
		Path: channel.Conditions{Noise: 1e-3, Offset: 60},
		A:    tnc.DefaultSettings(),
		B:    tnc.DefaultSettings(),
	}
	config.A.MyCall, config.B.MyCall = sim.DemoCall, sim.PracticeCall
	var tapes [2][]float32
	for side := range tapes {
		config.Receiving[side] = func(audio []float32) []float32 {
			tapes[side] = append(tapes[side], audio...)
			return audio
		}
	}
	pair := sim.NewPair(config)
	sim.Practise(pair.B)
	echo, ended := "", false
	pair.A.Observe(func(event protocol.Event) {
		switch e := event.(type) {
		case protocol.Connected:
			ardoptest.Must(t, pair.A.Enqueue([]byte(letter)))
		case protocol.Received:
			echo += string(e.Data)
			if echo == letter {
				pair.A.Disconnect()
			}
		case protocol.Ended:
			ended = true
		}
	})
	ardoptest.Must(t, pair.A.Call(sim.PracticeCall, 3))
	if !pair.RunUntil(time.Minute, func() bool { return ended }) || echo != letter {
		t.Fatalf("the echo is %q", echo)
	}
	for n := range tapes[0] {
		tapes[0][n] += tapes[1][n]
	}
	return tapes[0]
}

func TestDecodeShowsWhoSendsWhatInAFastLink(t *testing.T) {
	file := filepath.Join(t.TempDir(), "link.wav")
	ardoptest.Must(t, os.WriteFile(file, wav.Encode(overheard(t)), 0o600))
	got := run(t, "decode", "--json", file).out
	for _, want := range []string{
		`"sender":"N0CALL","receiver":"K0TEST","kind":"offer"`,
		hex.EncodeToString([]byte(letter)) + `","sender":"N0CALL"`, hex.EncodeToString([]byte(letter)) + `","sender":"K0TEST"`,
	} {
		if !strings.Contains(got, want) {
			t.Fatalf("%s is not in\n%s", want, got)
		}
	}
}

func TestAMonitoringStationShowsWhoSendsWhatInAFastLinkAndKeepsQuiet(t *testing.T) {
	monitor, settings := engine.New(1), tnc.DefaultSettings().Settings
	settings.MyCall = protocol.MustCallSign("VK0TEST")
	monitor.Configure(settings)
	var shown []string
	for audio := range slices.Chunk(overheard(t), 240) {
		monitor.Hear(audio)
		if monitor.Transmit() != nil {
			t.Fatal("it transmits")
		}
		for _, event := range monitor.Events() {
			if heard, ok := event.(protocol.FrameHeard); ok && heard.Burst.Blocks > 0 {
				shown = append(shown, heard.From.String())
			} else if received, ok := event.(protocol.Received); ok {
				shown = append(shown, string(received.Data))
			}
		}
	}
	if !slices.Equal(shown, []string{"N0CALL", letter, "K0TEST", letter}) {
		t.Errorf("it shows %q", shown)
	}
}
