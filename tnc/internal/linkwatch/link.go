// Package linkwatch measures a link as it goes, and says afterwards why it went badly, if the measurements show that.
package linkwatch

import (
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/trace"
)

// Computer is the station's running count of its own faults.
type Computer struct {
	Underruns int
	LostAudio time.Duration
}

// Link is one link, from its first call. The zero value is ready for one.
type Link struct {
	Length         time.Duration // zero if it was never made
	Sent, Received int

	connected, fast bool
	began           time.Duration
	width           protocol.Bandwidth
	before, after   Computer

	state         protocol.State
	since         time.Duration
	sending       time.Duration // in which we had data to send, and the turn
	heard, failed int           // ARDOP's frames of the link
	clipped       bool
	turnaround    time.Duration
	offset        dsp.Hz
	// The short frames' SNR, apart for each waveform. Kennelly's own clipping hides part of a strong signal's.
	snr, burstSNR spread
}

// spread is a running mean and standard deviation.
type spread struct{ count, sum, squares float64 }

func (s *spread) add(x dsp.DB) {
	s.count++
	s.sum += float64(x)
	s.squares += float64(x * x)
}

func (s *spread) mean() dsp.DB { return dsp.DB(s.sum / max(s.count, 1)) }

func (s *spread) deviation() dsp.DB {
	meanSquare := s.squares / max(s.count, 1)
	variance := meanSquare - float64(s.mean()*s.mean())
	return dsp.DB(math.Sqrt(max(variance, 0)))
}

// Follow takes each event, with the station's clock.
func (l *Link) Follow(event protocol.Event, now time.Duration, computer Computer) {
	if l.connected && l.state == protocol.ISS {
		l.sending += now - l.since
	}
	l.since = now
	l.after = computer
	if l.connected {
		l.Length = max(now-l.began, 1)
	}
	switch e := event.(type) {
	case protocol.StateChanged:
		l.state = e.State
	case protocol.Connected:
		l.connected = true
		l.began = now
		l.width = e.Width
		l.before = computer
	case protocol.WaveformChanged:
		l.fast = e.Fast
		l.width = e.Width
	case protocol.Timed:
		l.turnaround = e.Lost
	case protocol.InputClipped:
		if l.state.Linked() {
			l.clipped = true
		}
	case protocol.Delivered:
		if l.connected {
			l.Sent += e.Bytes
		}
	case protocol.Received:
		if e.Origin == protocol.FromLink {
			l.Received += len(e.Data)
		}
	}
}

// Hear takes each frame or burst of the other station's, from the link's trace.
func (l *Link) Hear(f trace.PeerHeard) {
	switch {
	case f.Fast && f.HasData: // some of a burst's blocks are meant to fail
	case f.Fast:
		l.burstSNR.add(f.SNR)
	case !f.OK:
		l.heard++
		l.failed++
	case f.HasData:
		l.heard++
		l.offset = f.Offset
	default:
		l.offset = f.Offset
		l.snr.add(f.SNR)
	}
}

// steady reports whether the other station's signal neither faded nor met interference.
func (l *Link) steady() bool {
	const mostDeviation = 1.5 // dB
	return max(l.snr.deviation(), l.burstSNR.deviation()) < mostDeviation
}

// slow reports whether we sent less than some share of what the SNR at which we heard the other station should allow.
func (l *Link) slow(leastShare float64) bool {
	const (
		leastSending = 15 * time.Second
		// Bytes a minute for each bit a second of Shannon's limit, as our benchmarks have them in noise.
		inKennelly = 3.8
		inARDOP    = 0.9
		ardopsMost = 5  // bytes a minute for each hertz, however strong the signal
		highest    = 25 // dB, beyond which ordinary radios set the limit
	)
	width := float64(l.width)
	snrInWidth := min(l.snr.mean(), highest).Ratio() * float64(dsp.NoiseBandwidth) / width
	capacity := width * math.Log2(1+snrInWidth)
	expected := capacity * inKennelly
	if !l.fast {
		expected = min(expected*inARDOP/inKennelly, ardopsMost*width)
	}
	if !l.steady() {
		expected /= 2
	}
	achieved := float64(l.Sent) / l.sending.Minutes()
	return l.sending > leastSending && achieved < leastShare*expected
}

// broke reports whether the link ended against our will. Timing out with nothing to send is no failure.
func (l *Link) broke(why protocol.Ending) bool {
	switch why {
	case protocol.Closed, protocol.Aborted:
		return false
	case protocol.TimedOut:
		return l.state == protocol.ISS
	default:
		return true
	}
}

// lossy reports whether several of the frames failed, and over a third.
func (l *Link) lossy() bool { return l.failed > 2 && 3*l.failed > l.heard }

// Advice is empty if the link went well, or if nothing that we measure explains it. The surest causes come first.
func (l *Link) Advice(why protocol.Ending, passband *Passband) string {
	const (
		mistuned       = 80 // Hz
		slowTurnaround = 200 * time.Millisecond
		strong         = 17 // dB
	)
	// A filter that is known to be too narrow is worth a word for a smaller loss than a guess is.
	const usualShare, shareIfNarrow = 0.45, 0.8
	tooNarrow := passband.cuts(dsp.Hz(l.width))
	wentBadly := l.broke(why) || l.lossy() || l.slow(usualShare) || tooNarrow && l.slow(shareIfNarrow)
	hadGaps := l.after.Underruns > l.before.Underruns || l.after.LostAudio > l.before.LostAudio
	switch {
	case !wentBadly:
		return ""
	case hadGaps:
		return "The audio had gaps, because the computer was too busy. Close other programs."
	case l.clipped:
		return "The input was clipping. Turn the radio's audio or the input level down."
	case tooNarrow:
		const advice = "The radio's filter is too narrow for a link of %d Hz. Open it, or choose a smaller bandwidth."
		return fmt.Sprintf(advice, l.width)
	case math.Abs(float64(l.offset)) > mistuned:
		return fmt.Sprintf("The other station was %+.0f Hz off. Move the dial by that much.", l.offset)
	case l.turnaround >= slowTurnaround:
		return fmt.Sprintf("The radios took %d ms to turn round. Shorten the VOX delay, or key by a cable.",
			l.turnaround.Milliseconds())
	case l.slow(usualShare) && l.steady() && l.snr.mean() > strong:
		return "The other station was strong and steady, but copied us badly. " +
			"The likeliest cause is too much drive: set the drive level."
	default:
		return ""
	}
}
