package readout

import (
	"fmt"
	"net/netip"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc"
)

// Snippet is what to put in a mail program's settings.
type Snippet struct{ Program, Text string }

// HostLines are those that join each mail program to a station with these settings.
func HostLines(s *tnc.Settings) []Snippet {
	address := s.Host()
	if address.Addr().IsUnspecified() {
		address = netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), address.Port())
	}
	bpqLines := fmt.Sprintf("DRIVER=%v\nCONFIG\nADDR %v %d", s.Air, address.Addr(), address.Port())
	bpq := Snippet{"For BPQ's port", bpqLines}
	if s.Air == protocol.WINMOR {
		return []Snippet{bpq}
	}
	return []Snippet{{"For Pat", patLine(s, address)}, bpq}
}

// patLine carries the CW ID, since Pat sets that each time that it attaches. Pat will not key without a radio to name.
func patLine(s *tnc.Settings, address netip.AddrPort) string {
	const (
		start   = `"ardop": {"addr": "%v", "arq_bandwidth": {"Forced": %t, "Max": %d}, "cwid_enabled": %t, `
		weKey   = `"ptt_ctrl": false}`
		patKeys = `"ptt_ctrl": true, "rig": "radio"}, ` +
			`"hamlib_rigs": {"radio": {"address": "localhost:4532", "network": "tcp"}}`
	)
	line := fmt.Sprintf(start, address, s.Bandwidth.Forced, s.Bandwidth.Width, s.MorseID != protocol.NoMorse)
	if s.Radio.Keying.Method == rig.ByHost {
		return line + patKeys
	}
	return line + weKey
}
