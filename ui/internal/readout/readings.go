package readout

import (
	"fmt"
	"strconv"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// Parties is what the header's line of text is made from.
type Parties struct {
	own, peer protocol.CallSign
	width     protocol.Bandwidth
	dial      tnc.Kilohertz
	air       protocol.Air
	fast      bool
}

func (p Parties) String() string {
	text := p.own.String()
	if p.own.IsZero() {
		text = "No call sign"
	}
	if !p.peer.IsZero() {
		text += " – " + p.peer.String()
	}
	waveform := p.air.String()
	if p.fast {
		waveform = "Kennelly"
	}
	text += fmt.Sprintf("  ·  %s %d Hz", waveform, p.width)
	if p.dial > 0 {
		text += fmt.Sprintf("  ·  %.2f kHz", p.dial)
	}
	return text
}

// Parties are the station, its peer and how they are linked.
func (s *Snapshot) Parties() Parties {
	return Parties{
		s.Settings.MyCall, s.Status.Peer, s.Status.Width, s.Settings.Dial, s.Settings.Air, s.Status.Fast.InUse,
	}
}

// The input meter runs from meterFloor to full scale. Its readings are made once, since it moves on every tick.
const meterFloor = 80

var inputReadings = func() (readings [tnc.InputClipping + 1][meterFloor + 1]string) {
	for condition, remark := range [...]string{tnc.InputSilent: "Silent, ", tnc.InputLow: "Too low, ", tnc.InputClipping: "Clipping, "} {
		for below := range meterFloor {
			readings[condition][below] = remark + strconv.Itoa(-below) + " dB"
		}
		readings[condition][meterFloor] = remark + "under -80 dB"
	}
	return readings
}()

// Input is the meter's share of full scale and its reading, and whether that is as it should be.
func Input(status *tnc.Status) (share float64, reading string, fine bool) {
	if status.State == protocol.Offline {
		return 0, "No sound card", false
	}
	below := min(max(int(-max(status.Input.Peak, -meterFloor)), 0), meterFloor)
	return 1 - float64(
		below,
	)/meterFloor, inputReadings[status.Input.Condition][below], status.Input.Condition == tnc.InputFine
}

// ClockTime is in UTC.
func ClockTime(t time.Time) string { return t.UTC().Format(time.TimeOnly) }

// Cells are the time, the verdict, the name, what it holds, the SNR and the quality.
func (r FrameRow) Cells() []string {
	verdict := "Failed"
	holds := r.From.String()
	if r.Bytes > 0 && (r.OK || r.Sent || r.Burst.Blocks > 0) {
		holds = fmt.Sprintf("%d bytes", r.Bytes)
		if !r.Linked && !r.From.IsZero() {
			holds = fmt.Sprintf("%v, %d B", r.From, r.Bytes)
		}
	}
	switch {
	case r.Sent:
		return []string{ClockTime(r.At), "Sent", r.Name, holds, "", ""}
	case r.OK:
		verdict = "Good"
	case r.Burst.Repeated < r.Burst.Blocks:
		verdict = "In part"
	}
	return []string{ClockTime(r.At), verdict, r.Name, holds, fmt.Sprintf("%.1f dB", r.SNR), fmt.Sprint(r.Quality)}
}
