// Linear modulation at complex baseband.
//
// FSK is a sum of steady oscillators, one of each group at a time. PSK and QAM are pulses that do not overlap, on each
// carrier c:
//
//	s(t) = Σc Σk a[c][k]·p(t − kT)·exp(j2π·f[c]·(t − kT) + jφ[c])
//
// Each point a follows from the one before it (differential encoding), starting from a reference.

package phy

import (
	"math/cmplx"
	"time"

	"heaviside/dsp"
)

// A burst is built at complex baseband, on one sample in buildStride.
const buildStride = 4

// Burst is a transmission in the making. Its peaks should be about 1.
type Burst struct {
	signal []complex128
	body   pulseTrain
}

// Add appends so many samples of any signal.
func (b *Burst) Add(samples int, at func(n int) complex128) {
	for n := 0; n < samples; n += buildStride {
		b.signal = append(b.signal, at(n))
	}
}

// AddTones appends a row of values on each of w's groups of tones.
func (b *Burst) AddTones(w Waveform, rows [][]uint8, level float64) {
	b.Add(len(rows[0])*w.Length, func(n int) (sum complex128) {
		for c, values := range rows {
			tone := w.tone(c, int(values[n/w.Length]))
			sum += dsp.Phasor(tone.Step()*float64(n) + w.phase(c))
		}
		return dsp.Scale(sum, level)
	})
}

// AddPulses appends a reference pulse and a row of values on each of w's carriers, trim off frequency.
func (b *Burst) AddPulses(w Waveform, rows [][]uint8, level float64, trim dsp.Hz) {
	b.body = b.addTrain(w, rows, level, trim)
}

// AddTrailer appends a pulse on the centre for each 10 ms, and one more, for radios that unkey early.
func (b *Burst) AddTrailer(length time.Duration) {
	const pulse = 10 * time.Millisecond
	centre := Waveform{Length: dsp.Samples(pulse), Carriers: []dsp.Hz{0}, Alphabet: PSK2}
	zeros := make([]uint8, length/pulse)
	b.addTrain(centre, [][]uint8{zeros}, 1, 0)
}

// pulseTrain is carriers of PSK or QAM pulses, somewhere in a signal.
type pulseTrain struct {
	start   int
	forms   [][]complex128 // one pulse on each carrier
	filters [][]complex128 // and what a receiver matches it with
	points  [][]complex128
}

func (b *Burst) addTrain(w Waveform, rows [][]uint8, level float64, trim dsp.Hz) pulseTrain {
	train := pulseTrain{start: len(b.signal)}
	for c, values := range rows {
		var form, filter []complex128
		var gain float64
		for n := 0; n < w.Length; n += buildStride {
			gain += w.envelope(n) * w.window(n)
		}
		for n := 0; n < w.Length; n += buildStride {
			carrier := dsp.Phasor(w.Carriers[c].Step()*float64(n) + w.phase(c))
			form = append(form, dsp.Scale(carrier, w.envelope(n)))
			filter = append(filter, dsp.Scale(cmplx.Conj(carrier), w.window(n)/gain))
		}
		points := []complex128{complex(level, 0)}
		point := 0
		for k, value := range values {
			point = w.Alphabet.next(point, int(value))
			mistuning := dsp.Phasor(trim.Step() * float64((k+1)*w.Length))
			points = append(points, dsp.Scale(w.Alphabet.points[point], level)*mistuning)
		}
		train.forms = append(train.forms, form)
		train.filters = append(train.filters, filter)
		train.points = append(train.points, points)
	}
	b.signal = append(b.signal, make([]complex128, len(train.points[0])*len(train.forms[0]))...)
	train.restore(b.signal)
	return train
}

// restore adds whatever pulses it takes for a receiver's matched filters to find the right points in signal.
func (t pulseTrain) restore(signal []complex128) {
	for c, points := range t.points {
		length := len(t.forms[c])
		for k, shortfall := range points {
			symbol := signal[t.start+k*length:][:length]
			for i, z := range t.filters[c] {
				shortfall -= symbol[i] * z
			}
			for i, z := range t.forms[c] {
				symbol[i] += z * shortfall
			}
		}
	}
}
