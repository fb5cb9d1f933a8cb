package link

import (
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linktest"
)

func newFastAir() (w *air, a, b *station) {
	w, a, b = newAir()
	a.goFast()
	b.goFast()
	return w, a, b
}

func (s *station) goFast() { s.set(func(s *protocol.Settings) { s.FastMode = protocol.FastOn }) }

// isFast is by the last that the host was told.
func (s *station) isFast() bool {
	changes := eventsOf[protocol.WaveformChanged](s)
	return len(changes) > 0 && changes[len(changes)-1].Fast
}

// firstBurstLevel is that of a control burst which has data behind it, and so is delivered when it is announced.
const firstBurstLevel = 10

func burstTiming(bursts []wire.Burst) linktest.Timing {
	timing := linktest.Timing{Lock: 60 * time.Millisecond, Sensed: 250 * time.Millisecond, Header: bursts[0].Duration()}
	for _, b := range bursts {
		timing.Length += b.Duration()
	}
	return timing
}

// deliverBurst stands in for Kennelly's receiver.
// Damage loses a control burst, and those blocks whose carriers would have failed, and now and then the directory.
func deliverBurst(f *flight, index int, to *seat, level dsp.DB) {
	b := f.Sent.Bursts[index]
	l, ours := to.Layer.(*Link)
	if !ours || f.Damaged && b.Runs == nil {
		return
	}
	if widths, link, known := l.BurstSearch(); !slices.Contains(widths, b.Width) || known && link != b.Link {
		return
	}
	r := wire.Report{Header: b.Header, SNR: level - 2, Start: f.Start.Add(f.Delay)}
	if index > 0 {
		r.Start = r.Start.Add(f.Sent.Bursts[0].Duration())
	}
	r.End = r.Start.Add(b.Duration())
	for i, block := range b.Blocks {
		v := wire.Verdict{Held: 0.1 * float64(f.Failed%16), SINR: level - 2 + dsp.Decibels(3000/b.Width.Baud())}
		v.OK = !f.Damaged || f.Failed>>(i%8)&1 == 0
		if v.OK {
			v.Block = block
		}
		r.Verdicts = append(r.Verdicts, v)
	}
	if directoryFailed := f.Damaged && len(b.Runs) > 1 && f.Failed&3 == 3; directoryFailed {
		// The header describes only the first run.
		r.Incomplete = true
		r.Runs = b.Runs[:1]
		r.Verdicts = r.Verdicts[:r.BlockCount()]
	}
	l.HeardBurst(r)
}
