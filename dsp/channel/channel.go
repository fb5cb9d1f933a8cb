// Watterson's model: a tapped delay line on the analytic signal z, with independent complex Gaussian gains g.
//
//	y(t) = Re((g₁(t)·z(t) + g₂(t)·z(t − delay))/√2 · exp(j2π·(offset·t + drift·t²/2)))
//
// The result is resampled for the clock error, and white Gaussian noise is added. The analytic signal comes from an FIR
// Hilbert transformer under a Hamming window.

// Package channel simulates an HF path after Watterson: two fading rays, mistuning,
// clock error and white noise. The same seed always gives the same path.
package channel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"heaviside/dsp"
)

// Profile is a kind of path: two rays of equal mean power, or with no Spread one steady ray.
type Profile struct {
	Name   string
	Delay  time.Duration
	Spread dsp.Hz // two-sigma Doppler spread
}

// The profiles of CCIR Recommendation 520, and noise alone.
var (
	AWGN     = Profile{Name: "awgn"}
	Good     = Profile{"good", 500 * time.Microsecond, 0.1}
	Moderate = Profile{"moderate", time.Millisecond, 0.5}
	Poor     = Profile{"poor", 2 * time.Millisecond, 1}
)

// The harsher profiles: ITU-R F.1487's disturbed near-vertical path, and CCIR 520's flutter, as over the poles.
var (
	NVIS    = Profile{"nvis", 7 * time.Millisecond, 1}
	Flutter = Profile{"flutter", 500 * time.Microsecond, 10}
)

// ParseProfile finds a profile by name.
func ParseProfile(name string) (Profile, error) {
	for _, p := range []Profile{AWGN, Good, Moderate, Poor, NVIS, Flutter} {
		if strings.EqualFold(name, p.Name) {
			return p, nil
		}
	}
	const choices = "awgn, good, moderate or poor, or the harsher nvis or flutter"
	return Profile{}, fmt.Errorf("no path is called %q: use %s", name, choices)
}

// FullScalePower is the power of a full-scale sine: a transmitter's peak envelope power.
const FullScalePower = 0.5

// NoiseFor is the noise that lies snr below a signal of the given power.
func NoiseFor(power float64, snr dsp.DB) float64 { return power / snr.Ratio() }

// Conditions describe a path. The zero value is a perfect one.
type Conditions struct {
	Profile Profile
	Noise   float64 // power in dsp.NoiseBandwidth
	Offset  dsp.Hz
	Drift   dsp.Hz // each second
	Clock   dsp.PPM
	Seed    uint64
}

// Path carries audio one way.
type Path struct {
	Conditions
	noise     *rand.Rand
	rays      []*fading
	lag       int
	clock     *dsp.Resampler
	held      []float32
	elapsed   int64
	distorted []float32
}

// hilbertHalfLength gives a Hilbert transform that is flat from 300 Hz up.
const hilbertHalfLength = 55

// hilbertTaps are the transform's taps at distances 1, 3, 5 and so on; the even ones are zero.
var hilbertTaps = func() (taps [(hilbertHalfLength + 1) / 2]float64) {
	for i := range taps {
		n := float64(2*i + 1)
		taps[i] = 2 / (math.Pi * n) * (0.54 + 0.46*math.Cos(math.Pi*n/(hilbertHalfLength+1)))
	}
	return taps
}()

// New returns a path under the given conditions.
func New(c Conditions) *Path {
	p := &Path{
		Conditions: c,
		noise:      rand.New(rand.NewPCG(c.Seed, 0)),
		lag:        dsp.Samples(c.Profile.Delay),
		clock:      dsp.NewResampler(c.Clock.Speed(), 1),
	}
	p.held = make([]float32, hilbertHalfLength+p.lag)
	if c.Profile.Spread > 0 {
		for ray := range uint64(2) {
			random := rand.New(rand.NewPCG(c.Seed, 1+ray))
			p.rays = append(p.rays, newFading(c.Profile.Spread, random))
		}
	}
	return p
}

// Process appends to out what arrives of in. The output trails the input by a few milliseconds.
func (p *Path) Process(out, in []float32) []float32 {
	if p.rays != nil || p.mistuned() {
		in = p.distort(in)
	}
	first := len(out)
	out = p.clock.Process(out, in)
	if p.Noise > 0 {
		sigma := math.Sqrt(p.Noise * dsp.SampleRate / 2 / float64(dsp.NoiseBandwidth))
		for i := first; i < len(out); i++ {
			out[i] += float32(sigma * p.noise.NormFloat64())
		}
	}
	return out
}

func (p *Path) mistuned() bool { return p.Offset != 0 || p.Drift != 0 }

// distort applies the fading and the mistuning, which act on the analytic signal.
func (p *Path) distort(in []float32) []float32 {
	p.held = append(p.held, in...)
	p.distorted = p.distorted[:0]
	at := hilbertHalfLength + p.lag
	for ; at+hilbertHalfLength < len(p.held); at++ {
		z := p.analytic(at)
		if p.rays != nil {
			direct := z * p.rays[0].next()
			echo := p.analytic(at-p.lag) * p.rays[1].next()
			z = dsp.Scale(direct+echo, 1/math.Sqrt2)
		}
		if z != 0 && p.mistuned() {
			t := float64(p.elapsed) / dsp.SampleRate
			z *= dsp.Phasor(2 * math.Pi * t * (float64(p.Offset) + float64(p.Drift)*t/2))
		}
		p.distorted = append(p.distorted, float32(real(z)))
		p.elapsed++
	}
	p.held = slices.Delete(p.held, 0, at-hilbertHalfLength-p.lag)
	return p.distorted
}

func (p *Path) analytic(at int) complex128 {
	around := p.held[at-hilbertHalfLength:][:2*hilbertHalfLength+1]
	var quadrature float64
	for i, tap := range &hilbertTaps {
		quadrature += tap * float64(around[hilbertHalfLength-1-2*i]-around[hilbertHalfLength+1+2*i])
	}
	return complex(float64(around[hilbertHalfLength]), quadrature)
}
