// An adaptive notch, by sinusoidal noise cancelling. Each interferer is modelled as
//
//	Re(a·exp(jωn))
//
// with a and ω nearly constant. A peak of the periodogram gives the first ω. Each block's least-squares amplitude is
// then averaged into a, and its phase error corrects ω, which makes a second-order phase-locked loop.

package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	notchWindow = 4096 // a carrier must be steady for this many samples
	notchEvery  = 2160 // samples between looks for a new one
	mostNotches = 3

	notchLowest  Hz = 250
	notchHighest Hz = 2750
	// notchFlank is the bins to each side that a carrier is compared with,
	// and notchHeight by how much it must stand out.
	notchFlank  = 30
	notchHeight = 40
	// notchMemory, in samples, makes each notch about half a hertz wide.
	notchMemory = SampleRate * 6 / 10

	// These were found by trial.
	// notchFaint is the ratio of power, 9 dB, by which a carrier has gone, or a second tone does not count.
	notchFaint = 8
	// notchPatience is the blocks in a row for which a carrier may be absent.
	notchPatience = 3
	// notchSteadiness is the share of a new carrier's power that must keep its phase over the window.
	notchSteadiness = 0.93
)

// Notch finds steady carriers, and subtracts them without touching the signal around them.
// It takes blocks of one size, some tens of milliseconds long.
type Notch struct {
	carriers []carrier
	past     *History[float32]
	window   [notchWindow]float32
	spectrum *Spectrum
	scratch  [2 * notchFlank]float64
	looked   int64
}

// carrier is a copy of one interferer, kept in step with it.
type carrier struct {
	value  complex128 // the amplitude and phase at the next sample
	step   float64
	age    int // the samples on which value rests
	absent int // blocks in a row
}

// NewNotch returns one that knows of no carrier.
func NewNotch() *Notch {
	return &Notch{
		carriers: make([]carrier, 0, mostNotches),
		past:     NewHistory[float32](notchWindow),
		spectrum: NewSpectrum(notchWindow),
	}
}

// Process cleans a block in place. It takes on a new carrier only if idle is set, since
// a wanted signal can be a steady tone too. It passes over pairs of tones that lie spared apart.
func (n *Notch) Process(block []float32, idle bool, spared Hz) {
	silent := Peak(block) == 0
	for i := range n.carriers {
		if silent {
			n.carriers[i].age = 0 // it will be out of step by the time we hear it again
		} else {
			n.carriers[i].cancel(block)
		}
	}
	n.carriers = slices.DeleteFunc(n.carriers, func(c carrier) bool { return c.absent > notchPatience })
	n.past.Write(block)
	hasRoom := len(n.carriers) < mostNotches
	due := n.past.End()-n.looked >= notchEvery
	if idle && !silent && hasRoom && due {
		n.looked = n.past.End()
		n.past.Read(n.window[:], n.looked-notchWindow)
		if found, ok := n.find(spared); ok {
			n.carriers = append(n.carriers, found)
			n.looked += notchWindow // until it has left the window
		}
	}
}

func (c *carrier) cancel(block []float32) {
	heard := amplitude(block, c.step)
	c.absent++
	if c.age == 0 || Power(heard) > Power(c.value)/notchFaint {
		c.absent = 0
	}
	c.age = min(c.age+len(block), notchMemory)
	share := float64(len(block)) / float64(c.age)
	if c.age == notchMemory {
		phaseError := imag(heard*cmplx.Conj(c.value)) / max(Power(c.value), Power(heard))
		c.step += share * share / 2 * phaseError / float64(len(block))
	}
	c.value += Scale(heard-c.value, share)
	turn := Phasor(c.step)
	for i := range block {
		if c.absent == 0 {
			block[i] -= float32(real(c.value))
		}
		c.value *= turn
	}
}

// amplitude is that of one frequency in a block, with its phase at the block's start.
func amplitude(block []float32, step float64) complex128 {
	var sum, image complex128
	mixer := complex(1, 0)
	turn := Phasor(-step)
	for _, x := range block {
		sum += Scale(mixer, float64(x))
		image += mixer * mixer
		mixer *= turn
	}
	// A real tone has a mirror image, which leaks into so short a sum.
	size := float64(len(block))
	return Scale(Scale(sum, size)-image*cmplx.Conj(sum), 2/(size*size-Power(image)))
}

func (n *Notch) find(spared Hz) (carrier, bool) {
	power := n.spectrum.Power(n.window[:])
	low := n.spectrum.Bin(notchLowest)
	peak := n.spectrum.Bin(notchLowest)
	for i := low; i <= n.spectrum.Bin(notchHighest); i++ {
		if power[i] > power[peak] {
			peak = i
		}
	}
	apart := n.spectrum.Bin(spared)
	partner := max(slices.Max(power[peak-apart-1:][:3]), slices.Max(power[peak+apart-1:][:3]))
	copy(n.scratch[:], power[peak-notchFlank:])
	flanks := Quantile(n.scratch[:], 0.5)
	inNoise := power[peak] <= notchHeight*flanks
	paired := partner > power[peak]/notchFaint
	if inNoise || paired {
		return carrier{}, false
	}
	c := carrier{step: 2 * math.Pi * float64(peak) / notchWindow, age: notchWindow / 2}
	var steadiness float64
	for range 2 {
		steadiness = c.fit(n.window[:])
	}
	return c, steadiness > notchSteadiness
}

// fit improves the frequency from the turn between quarters of the window, and returns how alike they are.
func (c *carrier) fit(window []float32) (steadiness float64) {
	const (
		parts = 4
		size  = notchWindow / parts
	)
	var turn, sum, last complex128
	var total float64
	for i := range parts {
		part := amplitude(window[i*size:][:size], c.step) * Phasor(-c.step*float64(i*size))
		turn += part * cmplx.Conj(last)
		sum += part
		total += Power(part)
		last = part
	}
	c.value = Scale(sum, 1.0/parts) * Phasor(c.step*notchWindow)
	c.step += cmplx.Phase(turn) / size
	return Power(sum) / (parts * total)
}
