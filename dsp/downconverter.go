// A digital downconverter, as a complex band-pass filter that is worked out only at the samples that are kept:
//
//	y[m] = 2·Σn x[mD + n]·h[n]·exp(−jω(mD + n))
//
// D is the decimation, ω is Centre in radians a sample, and h is a Blackman-windowed sinc cut off at half the new rate.

package dsp

// Downconverter shifts the band around Centre to complex baseband at a lower rate.
// A tone of amplitude a comes out with magnitude a, and output n stands for the
// same instant as input n × decimation.
type Downconverter struct {
	decimation int
	cos, sin   []float32
	held       []float32
	phase      int // of the mixer, in samples
}

// mixerPeriod is the number of samples in one cycle of Centre.
const mixerPeriod = int(SampleRate / Centre)

var mixerCycle = func() (cycle [mixerPeriod]complex128) {
	for n := range cycle {
		cycle[n] = Phasor(-Centre.Step() * float64(n))
	}
	return cycle
}()

// NewDownconverter keeps one sample in decimation. The middle 70% of the output's band is flat.
func NewDownconverter(decimation int) *Downconverter {
	const lobes = 7 // of the sinc, to each side
	halfLength := lobes * decimation
	d := &Downconverter{decimation: decimation, held: make([]float32, halfLength)}
	for n := -halfLength; n < halfLength; n++ {
		gain := 2 * lowPass(float64(n), 0.5/float64(decimation), float64(halfLength))
		tap := Scale(Phasor(-Centre.Step()*float64(n)), gain)
		d.cos = append(d.cos, float32(real(tap)))
		d.sin = append(d.sin, float32(imag(tap)))
	}
	return d
}

// Process appends to out all the output that in completes.
func (d *Downconverter) Process(out []complex128, in []float32) []complex128 {
	d.held = append(d.held, in...)
	at := 0
	for ; at+len(d.cos) <= len(d.held); at += d.decimation {
		z := complex(float64(dot(d.cos, d.held[at:])), float64(dot(d.sin, d.held[at:])))
		out = append(out, z*mixerCycle[d.phase])
		d.phase = (d.phase + d.decimation) % mixerPeriod
	}
	left := copy(d.held, d.held[at:])
	d.held = d.held[:left]
	return out
}
