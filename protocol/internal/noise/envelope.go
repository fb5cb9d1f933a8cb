// The envelope of audio, as the magnitude of its analytic signal, by a short Hilbert transformer.

package noise

import "math"

// hilbertTaps are the odd taps, 2/πn under a Hann window, from n = 1. They are right within 5% from 700 Hz up.
var hilbertTaps = func() (taps [6]float32) {
	for i := range taps {
		n := float64(2*i + 1)
		taps[i] = float32((1 + math.Cos(math.Pi*n/float64(2*len(taps)+3))) / (math.Pi * n))
	}
	return taps
}()

const hilbertReach = 2*len(hilbertTaps) - 1

// envelopeDetector adds no delay.
// It takes what follows each block for silence, so it reads the last samples a little low.
type envelopeDetector struct {
	padded []float32
	out    []float64
}

// powers returns the envelope's square. The result lasts until the next call.
func (d *envelopeDetector) powers(audio []float32) []float64 {
	var past, future [hilbertReach]float32
	if d.padded != nil {
		copy(past[:], d.padded[len(d.padded)-2*hilbertReach:])
	}
	d.padded = append(d.padded[:0], past[:]...)
	d.padded = append(d.padded, audio...)
	d.padded = append(d.padded, future[:]...)
	d.out = d.out[:0]
	for n, x := range audio {
		around := (*[2*hilbertReach + 1]float32)(d.padded[n:])
		var quadrature float32
		for i, tap := range &hilbertTaps {
			quadrature += tap * (around[hilbertReach-1-2*i] - around[hilbertReach+1+2*i])
		}
		d.out = append(d.out, float64(x*x+quadrature*quadrature))
	}
	return d.out
}
