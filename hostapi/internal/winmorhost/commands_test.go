package winmorhost

import (
	"bytes"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

func FuzzWinmorCommands(f *testing.F) {
	for _, seed := range []string{"CONNECT CQ", "myaux a1a, b2b,", "SENDID 16", "FECSEND off", "MODE \xff", "VOX maybe", "MYC "} {
		f.Add(seed)
	}
	settings := tnc.DefaultSettings()
	settings.Air = protocol.WINMOR
	loop := sim.NewPair(sim.Config{A: settings, B: settings}).Live().A
	go loop.Run(f.Context())
	f.Cleanup(func() { <-loop.Done() })
	a := hub.New(loop, hub.Hooks{})
	h := &host{hub: a, commands: hub.NewSocket(nil), spoken: true}
	f.Fuzz(func(t *testing.T, line string) {
		name := hub.ParseRequest(line).Name
		if name == "" || name == "RDY" ||
			strings.HasPrefix(name, "RADIO") { // which would open whatever port or address the fuzzer made up
			return
		}
		_, _ = a.Execute(h, line)
		prompts := 0
		for len(h.commands.Outbox) > 0 {
			said := (<-h.commands.Outbox).Bytes
			if bytes.IndexAny(said, "\r\n") != len(said)-2 {
				t.Errorf("%q gets %q", line, said)
			}
			if string(said) == "CMD\r\n" {
				prompts++
			}
		}
		if prompts != 1 {
			t.Errorf("%q gets %d prompts", line, prompts)
		}
	})
}
