// Choosing among the explanations of a window, by the SNR that each leaves.
//
// The front end works blind, and can take fast fading for pulses or for an AGC. A turn of the phase can be fading or an
// oscillator. The pilots tell which, so each explanation that is in doubt is fitted, and the best is kept.

package modem

import (
	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
)

// clearLead is that of an explanation whose rival need not be tried again at once.
const clearLead dsp.DB = 1.5

// trustedWindows is for how long it is not.
const trustedWindows = 8

// fit is a window, and what has been made of it.
type fit struct {
	window  *equaliser.Window
	front   weighted
	model   equaliser.Model
	channel equaliser.Channel
}

func (f *fit) snr() dsp.DB { return dsp.Decibels(f.channel.Power() / f.channel.EffectiveNoise()) }

// newFit takes some symbols' samples, and a copy of a model to start from.
// If conditioned is set, it undoes the AGC and blanks pulses.
func (b *incomingBurst) newFit(r *Receiver, m equaliser.Model, from, to int, conditioned bool) *fit {
	f := &fit{model: m.Clone()}
	f.front = weighted{heard: make([]complex128, to-from), background: b.background}
	at := b.filter.tune(r.raw, b.about(from), from, to-from, 1)
	if conditioned {
		b.filter.condition(&f.front, at, m.Noise)
	}
	b.filter.filter(f.front.heard, at)
	symbols := b.symbols[b.headerLength+from : b.headerLength+to+2*equaliser.Margin(b.Width)]
	f.window = equaliser.NewWindow(b.Width, from, f.front.heard, symbols)
	f.window.Holes = f.front.holes
	return f
}

func (f *fit) estimate(r *Receiver, rounds int) { f.channel = r.Estimate(f.window, &f.model, rounds) }

// fitStep fits the window of the next step, which ends at a place.
func (b *incomingBurst) fitStep(r *Receiver, m equaliser.Model, end, rounds int) *fit {
	past := b.Width.SymbolsIn(pastTime)
	if equaliser.DopplerSpreads[m.Doppler] > 2 {
		past /= 3 // the past is soon forgotten, and each second of it takes many unknowns
	}
	from := max(min(len(b.equalised)-past, end-2*past), b.sinceSlip)
	conditioned := b.newFit(r, m, from, end, true)
	conditioned.estimate(r, rounds)
	benefit, judgeable := b.benefitOfDoubt()
	if conditioned.front.isUntouched() || !judgeable || b.frontTrusted > 0 {
		b.frontTrusted = max(b.frontTrusted-1, 0)
		return conditioned
	}
	plain := b.newFit(r, m, from, end, false)
	plain.estimate(r, rounds)
	plain.front.background = conditioned.front.ownBackground
	lead := conditioned.snr() - plain.snr()
	if lead > clearLead {
		b.frontTrusted = trustedWindows
	}
	if lead+benefit < 0 {
		return plain
	}
	return conditioned
}

// benefitOfDoubt is by how much a window's samples must do better without the front end, for it to be left out.
// Probes cannot show what it has done for the data between them. So they are asked only about a strong signal,
// which its errors would cap.
func (b *incomingBurst) benefitOfDoubt() (benefit dsp.DB, judgeable bool) {
	const (
		withDensePilots dsp.DB = 0.3
		withProbes      dsp.DB = 1
		strong          dsp.DB = 16
	)
	if b.Rate.HasDensePilots() {
		return withDensePilots, true
	}
	return withProbes, b.levels.snr() > strong
}

// fitJump tries a fast Doppler spread outright, if the noise has risen as it would after a jump in the frequency.
// No spread near the last explains the pilots any better then.
func (b *incomingBurst) fitJump(r *Receiver, usual *fit, end int) *fit {
	const (
		misfit            = 1.8 // times the least noise so far
		better     dsp.DB = 1.1 // for the fast fit to be kept
		leastSNR   dsp.DB = 3   // of the burst so far; below it so fast a model fits the noise
		hopefulSNR        = 30  // as a ratio, from which it starts
	)
	b.leastNoise = min(b.leastNoise, b.model.Noise)
	noiseHasRisen := usual.model.Noise > misfit*b.leastNoise
	if !b.Rate.HasDensePilots() || !noiseHasRisen || b.levels.snr() < leastSNR {
		return usual
	}
	start := b.model
	start.Doppler = max(start.Doppler, equaliser.JumpDoppler)
	start.Noise = min(b.leastNoise, usual.channel.Power()/hopefulSNR)
	fast := b.fitStep(r, start, end, usualRounds)
	if fast.snr() > usual.snr()+better {
		return fast
	}
	return usual
}

// rotation follows how much of the channel's change is a turn of the whole.
type rotation struct {
	change, turn float64          // over the last few windows
	wait         int              // windows, since taking it out has clearly done harm
	model        *equaliser.Model // of the channel without the turn; nil while that is not taken out
}

func (r *rotation) isMostlyTurn() bool {
	const least = 0.65 // fading gives a half or less
	return r.turn > least*r.change
}

// fitDerotated takes out a turn that all rays share, which leaves a slow channel that the pilots show far better.
func (b *incomingBurst) fitDerotated(r *Receiver, turning *fit) *fit {
	const (
		memory          = 0.7 // the share of the measure that lasts to the next window
		leastSNR dsp.DB = 2   // below it the turn is mostly the noise of the estimate
		benefit  dsp.DB = 0.5 // for what tracking the phase from the data will add
	)
	ro := &b.rotation
	change, turn := turning.channel.Rotation()
	ro.change = memory*ro.change + change/turning.channel.Power()
	ro.turn = memory*ro.turn + turn/turning.channel.Power()
	changesFast := turning.model.Doppler >= equaliser.UsualDoppler
	mostlyTurns := ro.isMostlyTurn() || b.wander.place >= plainWander
	start := ro.model
	ro.model = nil
	ro.wait = max(ro.wait-1, 0)
	if !changesFast || !mostlyTurns || turning.snr() < leastSNR || ro.wait > 0 {
		return turning
	}
	if start == nil {
		start = new(turning.model.Clone())
		start.Doppler = equaliser.UsualDoppler
		start.Fastest = equaliser.UsualDoppler
	}
	still := &fit{window: turning.window.Derotated(&turning.channel), front: turning.front, model: *start}
	still.estimate(r, usualRounds)
	if still.snr()+benefit < turning.snr() {
		if still.snr()+clearLead < turning.snr() {
			ro.wait = trustedWindows
		}
		return turning
	}
	ro.model = new(still.model.Clone())
	return still
}
