// Package radiomodel is what an SSB transceiver does to a modem's audio. The profiles are models built from
// published specifications, not measurements of any one radio.
package radiomodel

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

// Profile is a kind of radio. The zero value is an ideal one.
type Profile struct {
	Name      string
	Low, High dsp.Hz // the passband, sending and receiving
	Crystal   bool   // a crystal filter's ripple and group delay, or else a DSP filter's linear phase
	IMD3      dsp.DB // third-order products of two tones at full power, below each tone
	KeyUp     time.Duration
	AGCDecay  dsp.DB  // each second
	Clock     dsp.PPM // between the two sound cards; the path applies it
}

// The profiles: a modern radio, and an old one.
var (
	DSP     = Profile{"dsp", 200, 2800, false, 32, 15 * time.Millisecond, 30, 40}
	Crystal = Profile{"crystal", 300, 2700, true, 25, 40 * time.Millisecond, 150, -150}
)

// Parse finds a profile by name.
func Parse(name string) (Profile, error) {
	for _, p := range []Profile{DSP, Crystal} {
		if strings.EqualFold(name, p.Name) {
			return p, nil
		}
	}
	if strings.EqualFold(name, "ideal") {
		return Profile{}, nil
	}
	return Profile{}, fmt.Errorf("no radio is called %q: use ideal, dsp or crystal", name)
}

// Transmit is one transmission after the key-up delay, the filter, the ALC and the amplifier. Full power is an envelope of 1.
func (p Profile) Transmit(audio []float32) []float32 {
	if p.Name == "" {
		return audio
	}
	const alcThreshold, alcDecay = 1.02, 10
	keyed := append([]float32(nil), audio...)
	clear(keyed[:min(dsp.Samples(p.KeyUp), len(keyed))])
	signal, drive := p.filter(keyed), p.drive()
	regulate(signal, new(alcThreshold), alcThreshold, alcDecay, alcThreshold)
	for n, z := range signal {
		signal[n] = amplify(z, drive)
	}
	return realPart(signal)
}

// Receive is the audio after the filter and the AGC, whose peaks come out near 0.35.
func (p Profile) Receive(audio []float32) []float32 {
	if p.Name == "" {
		return audio
	}
	signal := p.filter(audio)
	regulate(signal, new(agcThreshold), agcThreshold, p.AGCDecay, agcPeaks)
	return realPart(signal)
}

const agcThreshold, agcPeaks = 1e-3, 0.35

// Receiver is Receive for a stream.
func (p Profile) Receiver() func(audio []float32) []float32 {
	if p.Name == "" {
		return p.Receive
	}
	taps, past, peak := p.taps(), make([]float32, filterTaps-1), agcThreshold
	slices.Reverse(taps)
	return func(audio []float32) []float32 {
		past = append(past, audio...)
		signal := make([]complex128, len(audio))
		for n := range signal {
			for i, x := range past[n:][:filterTaps] {
				signal[n] += dsp.Scale(taps[i], 2*float64(x))
			}
		}
		past = slices.Delete(past, 0, len(audio))
		regulate(signal, &peak, agcThreshold, p.AGCDecay, agcPeaks)
		return realPart(signal)
	}
}

func realPart(signal []complex128) []float32 {
	audio := make([]float32, len(signal))
	for n, z := range signal {
		audio[n] = float32(real(z))
	}
	return audio
}

// filterTaps is the length of either filter's response: 16 ms.
const filterTaps = 192

// filter returns the analytic signal, with the filter's tail.
func (p Profile) filter(audio []float32) []complex128 {
	signal := make([]complex128, dsp.PowerOfTwo(len(audio)+filterTaps))
	for n, x := range audio {
		signal[n] = complex(float64(x), 0)
	}
	response := make([]complex128, len(signal))
	copy(response, p.taps())
	fourier.CoefficientsRadix2(response)
	for f, z := range fourier.CoefficientsRadix2(signal)[:len(signal)/2] {
		signal[f] = dsp.Scale(z*response[f], 2/float64(len(signal)))
	}
	clear(signal[len(signal)/2:])
	return fourier.SequenceRadix2(signal)[:len(audio)+filterTaps]
}

// taps are those of a windowed sinc that is 6 dB down at the edges, or of an 8-pole Chebyshev filter with 1 dB of ripple.
func (p Profile) taps() []complex128 {
	centre, half := (p.Low+p.High)/2, (p.High-p.Low)/2
	if !p.Crystal {
		taps := make([]complex128, filterTaps)
		for i := range taps {
			t := float64(i-filterTaps/2) + 1e-9
			taps[i] = dsp.Scale(dsp.Phasor(centre.Step()*t), math.Sin(half.Step()*t)/(math.Pi*t)*(1+math.Cos(2*math.Pi*t/filterTaps))/2)
		}
		return taps
	}
	const poles, ripple, size = 8, dsp.DB(1), 4096
	spread, response := math.Asinh(1/math.Sqrt(ripple.Ratio()-1))/poles, make([]complex128, size)
	for f := range response {
		s := complex(0, (math.Remainder(float64(f)/size, 1)*dsp.SampleRate-float64(centre))/(0.97*float64(half)))
		response[f] = complex(1/math.Pow(ripple.Ratio(), 0.25)/size, 0) // the centre lies in a trough of the ripple
		for k := range poles {
			sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / poles)
			pole := complex(-math.Sinh(spread)*sin, math.Cosh(spread)*cos)
			response[f] *= pole / (pole - s)
		}
	}
	return fourier.SequenceRadix2(response)[:filterTaps]
}

// regulate is an ALC or AGC. It follows the peak, which rises within a millisecond or two and falls at a fixed rate, and brings it to a level.
func regulate(signal []complex128, followed *float64, threshold float64, decay dsp.DB, level float64) {
	const block, attack = dsp.SampleRate / 1000, 0.7
	held, fall := *followed, math.Sqrt((-decay / 1000).Ratio())
	defer func() { *followed = held }()
	for ; len(signal) > 0; signal = signal[min(block, len(signal)):] {
		part, before, peak := signal[:min(block, len(signal))], held, 0.0
		for _, z := range part {
			peak = max(peak, math.Sqrt(dsp.Power(z)))
		}
		held = max(before*fall, threshold)
		if peak > before {
			held = before + attack*(peak-before)
		}
		for n, z := range part {
			part[n] = dsp.Scale(z, level/(before+(held-before)*float64(n+1)/block))
		}
	}
}

// amplify is Rapp's model of soft compression, with some AM-to-PM conversion. An envelope of 1 stays 1.
func amplify(z complex128, drive float64) complex128 {
	driven := drive * drive * dsp.Power(z)
	return z * cmplx.Rect(math.Sqrt(math.Sqrt((1+math.Pow(drive, 4))/(1+driven*driven))), 0.1*driven)
}

// drive is how hard the amplifier must be driven to give the profile's IMD3, by bisection.
func (p Profile) drive() float64 {
	low, high := 0.3, 2.0
	for range 20 {
		middle, cycle := (low+high)/2, make([]complex128, 64)
		for n := range cycle {
			cycle[n] = amplify(complex(math.Cos(2*math.Pi*float64(n)/float64(len(cycle))), 0), middle)
		}
		fourier.CoefficientsRadix2(cycle)
		if dsp.Decibels(dsp.Power(cycle[1])/dsp.Power(cycle[3])) > p.IMD3 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
