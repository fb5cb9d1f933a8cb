// An SSB transceiver, modelled on the analytic signal.
//
// The filter is linear: a Hann-windowed sinc, or a Chebyshev filter of the first kind. ALC and AGC are a peak follower
// with fast attack and exponential decay. The amplifier is Rapp's model with a smoothness of 2, for an envelope a and a
// drive d, and has some AM-to-PM conversion:
//
//	gain = ((1 + d⁴) / (1 + (d·a)⁴))^¼,   phase = 0.1·(d·a)² radians

package impair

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

// Radio is what an SSB transceiver does to a modem's audio. The zero value is an ideal one.
type Radio struct {
	Name      string
	Low, High dsp.Hz // the passband, sending and receiving
	Crystal   bool   // a crystal filter's ripple and group delay, or else a DSP filter's linear phase
	IMD3      dsp.DB // third-order products of two tones at full power, below each tone
	KeyUp     time.Duration
	AGCDecay  dsp.DB  // each second
	Clock     dsp.PPM // between the two sound cards; the path applies it
}

// A modern radio, and an old one. Both are models built from published specifications,
// not measurements of any one radio.
var (
	DSPRadio = Radio{
		Name:     "dsp",
		Low:      200,
		High:     2800,
		IMD3:     32,
		KeyUp:    15 * time.Millisecond,
		AGCDecay: 30,
		Clock:    40,
	}
	CrystalRadio = Radio{
		Name:     "crystal",
		Low:      300,
		High:     2700,
		Crystal:  true,
		IMD3:     25,
		KeyUp:    40 * time.Millisecond,
		AGCDecay: 150,
		Clock:    -150,
	}
)

// ParseRadio finds a radio by name.
func ParseRadio(name string) (Radio, error) {
	for _, r := range []Radio{DSPRadio, CrystalRadio} {
		if strings.EqualFold(name, r.Name) {
			return r, nil
		}
	}
	if strings.EqualFold(name, "ideal") {
		return Radio{}, nil
	}
	return Radio{}, fmt.Errorf("no radio is called %q: use ideal, dsp or crystal", name)
}

// Transmit is one transmission after the key-up delay, the filter, the ALC and the amplifier.
// Full power is an envelope of 1.
func (r Radio) Transmit(audio []float32) []float32 {
	if r.Name == "" {
		return audio
	}
	const (
		alcThreshold = 1.02 // the envelope, just above full power
		alcDecay     = 10   // dB a second
	)
	keyed := append([]float32(nil), audio...)
	clear(keyed[:min(dsp.Samples(r.KeyUp), len(keyed))])
	signal := r.filter(keyed)
	drive := r.drive()
	regulate(signal, new(alcThreshold), alcThreshold, alcDecay, alcThreshold)
	for n, z := range signal {
		signal[n] = amplify(z, drive)
	}
	return realPart(signal)
}

// Receive is the audio after the filter and the AGC, whose peaks come out near 0.35.
func (r Radio) Receive(audio []float32) []float32 {
	if r.Name == "" {
		return audio
	}
	signal := r.filter(audio)
	regulate(signal, new(agcThreshold), agcThreshold, r.AGCDecay, agcPeaks)
	return realPart(signal)
}

// The AGC's envelopes, against full scale: that at which it begins to act, and that to which it brings the peaks.
const (
	agcThreshold = 1e-3
	agcPeaks     = 0.35
)

// Receiver is Receive for a stream.
func (r Radio) Receiver() func(audio []float32) []float32 {
	if r.Name == "" {
		return r.Receive
	}
	taps := r.taps()
	past := make([]float32, filterTaps-1)
	peak := agcThreshold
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
		regulate(signal, &peak, agcThreshold, r.AGCDecay, agcPeaks)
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
func (r Radio) filter(audio []float32) []complex128 {
	signal := make([]complex128, dsp.PowerOfTwo(len(audio)+filterTaps))
	for n, x := range audio {
		signal[n] = complex(float64(x), 0)
	}
	response := make([]complex128, len(signal))
	copy(response, r.taps())
	fourier.CoefficientsRadix2(response)
	for f, z := range fourier.CoefficientsRadix2(signal)[:len(signal)/2] {
		signal[f] = dsp.Scale(z*response[f], 2/float64(len(signal)))
	}
	clear(signal[len(signal)/2:])
	return fourier.SequenceRadix2(signal)[:len(audio)+filterTaps]
}

// taps are those of a windowed sinc that is 6 dB down at the edges,
// or of an 8-pole Chebyshev filter with 1 dB of ripple.
func (r Radio) taps() []complex128 {
	centre := (r.Low + r.High) / 2
	half := (r.High - r.Low) / 2
	if !r.Crystal {
		taps := make([]complex128, filterTaps)
		for i := range taps {
			t := float64(i-filterTaps/2) + 1e-9 // never quite zero, where the sinc is 0/0
			sinc := math.Sin(half.Step()*t) / (math.Pi * t)
			tap := sinc * (1 + math.Cos(2*math.Pi*t/filterTaps)) / 2
			taps[i] = dsp.Scale(dsp.Phasor(centre.Step()*t), tap)
		}
		return taps
	}
	const (
		poles             = 8
		ripple     dsp.DB = 1
		size              = 4096 // frequencies at which the response is worked out
		rippleBand        = 0.97 // the share of the passband within which the ripple holds
	)
	spread := math.Asinh(1/math.Sqrt(ripple.Ratio()-1)) / poles
	response := make([]complex128, size)
	for f := range response {
		fromCentre := math.Remainder(float64(f)/size, 1)*dsp.SampleRate - float64(centre)
		s := complex(0, fromCentre/(rippleBand*float64(half)))
		response[f] = complex(1/math.Pow(ripple.Ratio(), 0.25)/size, 0) // the centre lies in a trough of the ripple
		for k := range poles {
			sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / poles)
			pole := complex(-math.Sinh(spread)*sin, math.Cosh(spread)*cos)
			response[f] *= pole / (pole - s)
		}
	}
	return fourier.SequenceRadix2(response)[:filterTaps]
}

// regulate is an ALC or AGC.
// It follows the peak, which rises within a millisecond or two and falls at a fixed rate, and brings it to a level.
func regulate(signal []complex128, followed *float64, threshold float64, decay dsp.DB, level float64) {
	const (
		block  = dsp.SampleRate / 1000
		attack = 0.7 // the share of a rise that is followed in each block
	)
	held := *followed
	fall := math.Sqrt((-decay / 1000).Ratio())
	defer func() { *followed = held }()
	for ; len(signal) > 0; signal = signal[min(block, len(signal)):] {
		part := signal[:min(block, len(signal))]
		before := held
		peak := 0.0
		for _, z := range part {
			peak = max(peak, math.Sqrt(dsp.Power(z)))
		}
		held = max(before*fall, threshold)
		if peak > before {
			held = before + attack*(peak-before)
		}
		for n, z := range part {
			envelope := before + (held-before)*float64(n+1)/block
			part[n] = dsp.Scale(z, level/envelope)
		}
	}
}

// amplify is Rapp's model of soft compression, with some AM-to-PM conversion. An envelope of 1 stays 1.
func amplify(z complex128, drive float64) complex128 {
	driven := drive * drive * dsp.Power(z)
	const amToPM = 0.1 // radians at saturation
	gain := math.Sqrt(math.Sqrt((1 + math.Pow(drive, 4)) / (1 + driven*driven)))
	return z * cmplx.Rect(gain, amToPM*driven)
}

// drive is how hard the amplifier must be driven to give the profile's IMD3, by bisection.
func (r Radio) drive() float64 {
	low := 0.3
	high := 2.0
	for range 20 {
		middle := (low + high) / 2
		cycle := make([]complex128, 64)
		for n := range cycle {
			cycle[n] = amplify(complex(math.Cos(2*math.Pi*float64(n)/float64(len(cycle))), 0), middle)
		}
		fourier.CoefficientsRadix2(cycle)
		if dsp.Decibels(dsp.Power(cycle[1])/dsp.Power(cycle[3])) > r.IMD3 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
