package engine

import (
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
)

func listening() protocol.Engine {
	e := New(1)
	e.Configure(protocol.Settings{
		MyCall: protocol.MustCallSign("N0CALL"), Listen: true, Bandwidth: protocol.BandwidthOffer{Width: 2000},
		BusyThreshold: 5, TuningRange: 200, Squelch: 5, Leader: 240 * time.Millisecond,
	})
	return e
}

func TestListeningDoesNotAllocate(t *testing.T) {
	e, noise := listening(), channel.New(channel.Conditions{Noise: 1e-3}).
		Process(nil, make([]float32, 20*dsp.SampleRate))
	if allocations := testing.AllocsPerRun(1, func() {
		for block := range slices.Chunk(noise, 240) {
			e.Hear(block)
			e.Transmit()
			e.Events()
		}
	}); allocations > 0 {
		t.Errorf("%v allocations in 20 s", allocations)
	}
}

func TestOurOwnSignalIsNotHeard(t *testing.T) {
	e := listening()
	if err := e.SendID(); err != nil {
		t.Fatal(err)
	}
	e.Hear(e.Transmit())
	e.Sent()
	e.Hear(make([]float32, dsp.SampleRate))
	want := []protocol.Event{
		protocol.Identified{Call: protocol.MustCallSign("N0CALL"), Own: true},
		protocol.FrameSent{Name: "IDFrame"},
	}
	if got := e.Events(); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
