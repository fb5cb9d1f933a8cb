package readout

import (
	"fmt"
	"slices"
	"strconv"

	"heaviside/dsp"
	"heaviside/tnc"
)

// Gauges are the instruments under the waterfall. They change only with the journal's edition.
type Gauges struct {
	SNR, Offset, Clock, Turnaround string
	Quality, Queue                 Meter
	Throughput                     Graph

	Verdict     Verdict
	Heard, Sent string

	Fast *FastGauges // nil until Kennelly has been sent or heard
}

// FastGauges are Kennelly's.
type FastGauges struct {
	Rate, Good, Repeated string
	Band                 Graph
}

// Meter is a bar and its reading.
type Meter struct {
	Share   float64
	Reading string
}

// Graph is a row of bars, of any scale, and its reading.
type Graph struct {
	Bars    []float64
	Reading string
}

// Verdict is how the latest frame stands.
type Verdict string

// The verdicts.
const (
	NothingHeard Verdict = ""
	Arriving     Verdict = "Arriving"
	Good         Verdict = "Good"
	Failed       Verdict = "Failed"
)

const (
	// BandBars is the length of the graph of SNR across the band.
	BandBars = 24
	unknown  = "–"
)

// Gauges reads them.
func (s *Snapshot) Gauges() Gauges {
	status := &s.Status
	g := Gauges{
		SNR:        unknown,
		Offset:     unknown,
		Clock:      unknown,
		Turnaround: unknown,
		Queue:      s.queue(),
		Sent:       "Nothing sent yet",
		Fast:       fastGauges(&status.Fast),
	}
	if frame := &status.Heard; status.Frames > 0 {
		g.SNR = fmt.Sprintf("%.1f dB", frame.SNR)
		g.Offset = fmt.Sprintf("%+.1f Hz", frame.Offset)
		g.Quality = Meter{float64(frame.Quality) / 100, strconv.Itoa(int(frame.Quality))}
	}
	if clock := s.Journal.clock; clock != nil {
		g.Clock = fmt.Sprintf("%+.0f ppm", *clock)
	}
	if lost := status.ChangeOver; lost != nil {
		g.Turnaround = fmt.Sprintf("%d ms", lost.Milliseconds())
	}
	traffic := &s.Journal.traffic
	g.Throughput = Graph{slices.Clone(traffic.bars[:]), fmt.Sprintf("%.0f B/min", traffic.rate())}
	g.Verdict, g.Heard = latestHeard(status)
	if status.Sending {
		g.Sent = "Sending: " + status.Sent
	} else if status.Sent != "" {
		g.Sent = "Sent: " + status.Sent
	}
	return g
}

func latestHeard(status *tnc.Status) (Verdict, string) {
	switch {
	case status.Arriving != "":
		return Arriving, "Arriving: " + status.Arriving
	case status.Heard.OK:
		return Good, "Good: " + status.Heard.Name
	case status.Frames > 0:
		return Failed, "Failed: " + status.Heard.Name
	default:
		return NothingHeard, "Nothing heard yet"
	}
}

func (s *Snapshot) queue() Meter {
	done := s.Journal.Done
	left := s.Status.Queued
	switch {
	case left > 0:
		return Meter{float64(done) / float64(done+left), fmt.Sprintf("%d bytes to go, %d sent", left, done)}
	case done > 0:
		return Meter{1, fmt.Sprintf("%d bytes sent", done)}
	default:
		return Meter{0, "Empty"}
	}
}

func fastGauges(fast *tnc.FastStatus) *FastGauges {
	if fast.BandSNR == nil && !fast.InUse {
		return nil
	}
	g := &FastGauges{
		Rate:     unknown,
		Good:     strconv.Itoa(fast.Good),
		Repeated: strconv.Itoa(fast.Repeated),
		Band:     Graph{Bars: make([]float64, BandBars)},
	}
	if fast.Burst.Blocks > 0 {
		g.Rate = fmt.Sprintf("%.0f bit/s, %s", fast.Burst.BitsPerSecond, fast.Burst.Modulation)
	}
	if len(fast.BandSNR) > 0 {
		const shown dsp.DB = 25 // below the strongest part
		low := slices.Min(fast.BandSNR)
		high := slices.Max(fast.BandSNR)
		for bar := range g.Band.Bars {
			snr := fast.BandSNR[bar*len(fast.BandSNR)/BandBars]
			g.Band.Bars[bar] = float64(max(snr-high+shown, 0))
		}
		g.Band.Reading = fmt.Sprintf("%.0f to %.0f dB", low, high)
	}
	return g
}
