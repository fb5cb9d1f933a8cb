// Rate adaptation by a Bayes filter on a grid.
//
// The hidden state is how hard the path fades, and the bias between how well we hear the peer and how well it hears us.
// A packet arrives with the logistic probability
//
//	p = ceiling / (1 + exp((threshold − level − bias) / width))
//
// whose threshold and width grow with the fading. The bias is a random walk, and each ACK's bits are the measurement.
// The mode with the least expected time is chosen. The constants that have no other reason were found by trial.

package link

import (
	"cmp"
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// needs is the transmitter's peak power over the noise in 3 kHz at which half of a mode's packets
// arrive at the first try: in steady noise, and on a poor path. docs/winmor.md says how they were measured.
var needs = map[protocol.ModeName][2]dsp.DB{
	"FSK4_2CarShort": {-5.6, -1.3},
	"FSK4_2Car":      {-6.2, -2.7},
	"PSK4_2Car":      {-4.6, 3.1},
	"PSK8_2Car":      {0.7, 8.5},
	"PSK16_2Car":     {6.7, 14.3},
	"FSK4_8Car":      {5.1, 8.8},
	"PSK4_8Car":      {5.7, 13.4},
	"PSK8_8Car":      {11.4, 19.2},
	"PSK16_8Car":     {17.2, 25.2},
}

const (
	// controlPAPR is a control frame's peak power over the mean of its body.
	controlPAPR dsp.DB = 3.2
	// cycleOverhead is the ACK and two turnarounds. A shift costs shiftTime.
	cycleOverhead = 950 * time.Millisecond
	shiftTime     = 1500 * time.Millisecond
	// shiftGain is how much sooner another mode must promise to finish.
	shiftGain = 1.1

	// The peer may hear us from lowestBias to that plus biases decibels better than we hear it.
	lowestBias = -24
	biases     = 40
	// biasVariance is that of the prior, in square decibels.
	biasVariance = 6
	// biasDrift is the share of the posterior that moves a decibel each way after a frame.
	biasDrift = 0.12
	// surprise is the share that may go anywhere.
	surprise = 0.002
	// outlier is added to each likelihood, so that no one observation can rule a hypothesis out.
	outlier = 0.02
)

// fadings run from steady noise to a poor path.
var fadings = [...]float64{0, 0.5, 1}

// gearbox chooses the mode that will clear the queue soonest. An ACK carries no quality, so it goes by how well we hear
// the peer, and keeps a posterior over how far that misleads and how the path fades, which each ACK's bits correct.
type gearbox struct {
	level     dsp.DB // at which the peer's frames have been arriving
	posterior [len(fadings)][biases]float64
}

func newGearbox(snr dsp.DB) *gearbox {
	g := &gearbox{level: snr + controlPAPR}
	g.update(func(_ float64, bias dsp.DB, _ float64) float64 {
		return math.Exp(-float64(bias*bias) / (2 * biasVariance))
	})
	return g
}

func allowedModes(width protocol.Bandwidth, settings protocol.Settings) []*winmor.Mode {
	modes := slices.DeleteFunc(slices.Clone(winmor.Modes), func(m *winmor.Mode) bool {
		tooFragile := settings.Winmor.Robust && !m.Robust()
		forbiddenPSK := settings.FSKOnly && m.Modulation != winmor.FSK4
		return !m.Fits(width) || tooFragile || forbiddenPSK
	})
	if at := slices.IndexFunc(modes, func(m *winmor.Mode) bool { return m.Name == settings.Winmor.Mode }); at >= 0 {
		return modes[at:][:1]
	}
	return modes
}

// update replaces the posterior in each hypothesis by what f makes of it.
func (g *gearbox) update(f func(fading float64, bias dsp.DB, posterior float64) float64) {
	var total float64
	for s, fading := range fadings {
		for i, posterior := range g.posterior[s] {
			g.posterior[s][i] = f(fading, dsp.DB(lowestBias+i), posterior)
			total += g.posterior[s][i]
		}
	}
	for s := range g.posterior {
		for i := range biases {
			g.posterior[s][i] /= total
		}
	}
}

// onControl takes the strength of one of the peer's short frames. How much it jumps about tells how the path fades.
func (g *gearbox) onControl(snr dsp.DB) {
	const (
		lowestLevel = -15 // dB
		levelMemory = 4   // frames
		// The standard deviation of the jumps, in dB.
		steadySpread = 1
		fadingSpread = 3 // more on a poor path
	)
	jump := float64(max(snr+controlPAPR, lowestLevel) - g.level)
	g.level += dsp.DB(jump / levelMemory)
	g.update(func(fading float64, _ dsp.DB, posterior float64) float64 {
		spread := steadySpread + fadingSpread*fading
		return posterior * (math.Exp(-jump*jump/(2*spread*spread))/spread + outlier)
	})
}

// probability is that of a packet arriving after so many failed tries.
// The second form adds little, and a further copy of either more.
func probability(mode *winmor.Mode, tries int, fading float64, level dsp.DB) float64 {
	const (
		ceiling     = 0.995
		usefulTries = 3
		// In dB: what each try gains, and the width of the curve, in steady noise and more on a poor path.
		steadyGain  = 1.1
		fadingGain  = 1.2
		steadyWidth = 0.5
		fadingWidth = 1.9
	)
	need := needs[mode.Name]
	firstTry := need[0] + dsp.DB(fading)*(need[1]-need[0])
	combiningGain := dsp.DB(float64(min(tries, usefulTries)) * (steadyGain + fadingGain*fading))
	threshold := firstTry - combiningGain
	width := steadyWidth + fadingWidth*fading
	return ceiling / (1 + math.Exp(float64(threshold-level)/width))
}

// onAnswer takes an ACK's bits, and each carrier's tries before this one.
func (g *gearbox) onAnswer(mode *winmor.Mode, tries []int, bits winmor.Code) {
	g.learn(func(fading float64, level dsp.DB) float64 {
		likelihood := 1.0
		for i, before := range tries {
			p := probability(mode, before, fading, level)
			if bits&winmor.CarrierBit(i, len(tries)) == 0 {
				p = 1 - p
			}
			likelihood *= p + outlier
		}
		// Carriers fade together, so on a poor path a wide frame's eight count for half as much.
		const wideCarriers = 8
		redundancy := 1 + fading*float64(len(tries))/wideCarriers
		return math.Pow(likelihood, 1/redundancy)
	})
}

// onSilence cannot tell a frame that failed from an ACK that was lost.
func (g *gearbox) onSilence(mode *winmor.Mode, tries []int) {
	g.learn(func(fading float64, level dsp.DB) float64 {
		const (
			// The probability of a lost ACK, in steady noise and more on a poor path.
			steadyLoss   = 0.03
			fadingLoss   = 0.1
			answerMargin = 2 // dB: the IRS answers a frame that is too weak to decode, if it finds the session
		)
		lostACK := steadyLoss + fadingLoss*fading
		return lostACK + 1 - probability(mode, slices.Min(tries), fading, level+answerMargin)
	})
}

func (g *gearbox) learn(likelihood func(fading float64, level dsp.DB) float64) {
	for s, before := range g.posterior {
		for i := range biases {
			neighbours := before[max(i-1, 0)] + before[min(i+1, biases-1)]
			spread := before[i] + biasDrift*(neighbours-2*before[i])
			g.posterior[s][i] = spread + surprise/float64(len(fadings)*biases)
		}
	}
	g.update(func(fading float64, bias dsp.DB, posterior float64) float64 {
		return posterior * likelihood(fading, g.level+bias)
	})
}

// success is the packets that a mode is expected to deliver for each that it sends.
func (g *gearbox) success(mode *winmor.Mode) (share float64) {
	const horizon = 5 // tries of one packet
	for s, fading := range fadings {
		for i, posterior := range g.posterior[s] {
			sends := 0.0
			left := 1.0
			for tries := range horizon {
				sends += left
				left *= 1 - probability(mode, tries, fading, g.level+dsp.DB(lowestBias+i))
			}
			share += posterior * (1 - left) / sends
		}
	}
	return share
}

// foresight is in frames. Beyond it the path will have changed, so a long queue counts as that much of the best rate.
const foresight = 8

// choose picks the mode for so many bytes. Leaving the current one, if there is one, takes time and wastes some bytes.
//
// Every message starts as a long one would, unless a surer mode can finish it within that one frame. A wrong guess
// costs a frame and a shift, so guesses that turned on the size would leave some messages slower than larger ones.
func (g *gearbox) choose(modes []*winmor.Mode, current *winmor.Mode, bytes, wasted int) *winmor.Mode {
	const (
		leastSuccess = 1e-9 // keeps every time finite
		leastSaving  = 1.5  // frames, for a shift up
		sameTime     = 1.05 // the ratio up to which two modes count as equally quick
	)
	successes := map[*winmor.Mode]float64{}
	most := 0.0
	for _, mode := range modes {
		successes[mode] = g.success(mode) + leastSuccess
		most = max(most, successes[mode]*float64(mode.Capacity()))
	}
	inSight := wasted + 1 + int(foresight*most)
	if current != nil {
		next := func(left int) *winmor.Mode {
			return quickest(modes, func(mode *winmor.Mode) float64 {
				if mode == current {
					return max(frames(mode, left-wasted), 1) / successes[mode] * cycle(mode)
				}
				count := max(frames(mode, left), 1)
				if left < inSight && mode.Capacity() < current.Capacity() {
					count = math.Ceil(count) // or a shift would seem to pay for any short end
				}
				return shiftGain * (count/successes[mode]*cycle(mode) + shiftTime.Seconds())
			})
		}
		// It shifts up when a long message would, so long as that can save a frame.
		faster := next(inSight)
		saved := frames(current, bytes-wasted) - max(frames(faster, bytes), 1)
		if saved > leastSaving {
			return faster
		}
		return next(min(bytes, inSight))
	}
	usual := quickest(modes, func(mode *winmor.Mode) float64 {
		return max(frames(mode, inSight), 1) / successes[mode] * cycle(mode)
	})
	return quickest(modes, func(mode *winmor.Mode) float64 {
		whole := math.Ceil(frames(mode, bytes)) * cycle(mode)
		lessSure := successes[mode] < successes[usual]
		slower := whole > sameTime*cycle(usual)
		if mode != usual && (lessSure || slower) {
			return math.Inf(1)
		}
		return whole / successes[mode]
	})
}

func frames(mode *winmor.Mode, bytes int) float64 { return float64(bytes) / float64(mode.Capacity()) }

// cycle is the seconds from the start of one frame to that of the next.
func cycle(mode *winmor.Mode) float64 { return (mode.Duration() + cycleOverhead).Seconds() }

func quickest(modes []*winmor.Mode, seconds func(*winmor.Mode) float64) *winmor.Mode {
	return slices.MinFunc(modes, func(a, b *winmor.Mode) int { return cmp.Compare(seconds(a), seconds(b)) })
}
