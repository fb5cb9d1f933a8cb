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
		own:   s.Settings.MyCall,
		peer:  s.Status.Peer,
		width: s.Status.Width,
		dial:  s.Settings.Dial,
		air:   s.Settings.Air,
		fast:  s.Status.Fast.InUse,
	}
}

// meterFloor is how far below full scale the input meter starts, in dB.
const meterFloor = 80

// inputReadings are made once, since the meter moves on every tick.
var inputReadings = func() (readings [tnc.InputClipping + 1][meterFloor + 1]string) {
	remarks := [...]string{tnc.InputSilent: "Silent, ", tnc.InputLow: "Too low, ", tnc.InputClipping: "Clipping, "}
	for condition, remark := range remarks {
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
	peak := max(status.Input.Peak, -meterFloor)
	below := min(max(int(-peak), 0), meterFloor)
	condition := status.Input.Condition
	share = 1 - float64(below)/meterFloor
	return share, inputReadings[condition][below], condition == tnc.InputFine
}

// ClockTime is in UTC.
func ClockTime(t time.Time) string { return t.UTC().Format(time.TimeOnly) }

// Cells are the time, the verdict, the name, what it holds, the SNR and the quality.
func (r FrameRow) Cells() []string {
	verdict := "Failed"
	holds := r.From.String()
	lengthIsKnown := r.OK || r.Sent || r.Burst.Blocks > 0
	if r.Bytes > 0 && lengthIsKnown {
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
