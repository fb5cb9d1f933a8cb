// Other modes, imitated with random data: on-off keying, continuous-phase FSK, multi-carrier PSK with smoothed
// transitions, and speech by the source-filter model, as a train of pulses through one resonance.
//
// They have the real modes' rates and spacings, but none of their framing.

package impair

import (
	"math"
	"math/rand/v2"

	"heaviside/dsp"
)

// OtherMode imitates something else that is heard on HF.
// Send fills audio at about full scale, around a frequency.
type OtherMode struct {
	Name string
	Send func(audio []float32, random *rand.Rand, centre dsp.Hz)
}

// OtherModes begins with silence, which leaves the path's noise alone.
var OtherModes = []OtherMode{
	{"noise", func([]float32, *rand.Rand, dsp.Hz) {}},
	{"static crashes", func(audio []float32, random *rand.Rand, _ dsp.Hz) {
		for range 5 {
			AddCrashes(audio, random, 0.002)
		}
	}},
	{"Morse", Morse},
	{"RTTY", frequencyShifts(2, 45.45, 170)},
	{"Pactor 1", frequencyShifts(2, 100, 200)},
	{"packet", frequencyShifts(2, 300, 200)},
	{"FT8", frequencyShifts(8, 6.25, 6.25)},
	{"Olivia", frequencyShifts(16, 31.25, 31.25)},
	{"MFSK with ARDOP's own tones", frequencyShifts(4, 50, 50)},
	{"PSK31", phaseShifts(1, 2, 31.25, 0)},
	{"Pactor 3", phaseShifts(6, 4, 100, 120)},
	{"OFDM", phaseShifts(20, 4, 42, 47)},
	{"speech", voice},
}

// Morse is a carrier keyed at random, at 10 to 40 words a minute.
func Morse(audio []float32, random *rand.Rand, centre dsp.Hz) {
	const (
		dotAtOneWPM = 1.2 // seconds
		edge        = 30  // samples: the time constant of the keying
	)
	wordsPerMinute := 10 + 30*random.Float64()
	dot := int(dsp.SampleRate * dotAtOneWPM / wordsPerMinute)
	var level, key float64
	until := 0
	for n := range audio {
		if n == until {
			key = 1 - key
			until = n + dot*(1+2*random.IntN(2))
		}
		level += (key - level) / edge
		audio[n] = float32(level * math.Sin(centre.Step()*float64(n)))
	}
}

func frequencyShifts(tones int, baud float64, spacing dsp.Hz) func([]float32, *rand.Rand, dsp.Hz) {
	return func(audio []float32, random *rand.Rand, centre dsp.Hz) {
		var phase, step, until float64
		for n := range audio {
			if float64(n) >= until {
				tone := dsp.Hz(random.IntN(tones)) - dsp.Hz(tones-1)/2
				step = (centre + spacing*tone).Step()
				until += dsp.SampleRate / baud
			}
			phase += step
			audio[n] = float32(math.Sin(phase))
		}
	}
}

func phaseShifts(carriers, phases int, baud float64, spacing dsp.Hz) func([]float32, *rand.Rand, dsp.Hz) {
	return func(audio []float32, random *rand.Rand, centre dsp.Hz) {
		length := int(dsp.SampleRate / baud)
		for c := range carriers {
			mixer := complex(1/math.Sqrt(float64(carriers)), 0)
			turn := dsp.Phasor((centre + spacing*(dsp.Hz(c)-dsp.Hz(carriers-1)/2)).Step())
			var from, to complex128
			for n := range audio {
				if n%length == 0 {
					from = to
					to = dsp.Phasor(2 * math.Pi * float64(random.IntN(phases)) / float64(phases))
				}
				t := float64(n%length) / float64(length)
				smoothStep := t * t * (3 - 2*t)
				point := from + dsp.Scale(to-from, smoothStep)
				audio[n] += float32(real(point * mixer))
				mixer *= turn
			}
		}
	}
}

// voice is syllables of a gliding pitch through a resonance.
func voice(audio []float32, random *rand.Rand, _ dsp.Hz) {
	for len(audio) > 0 {
		syllable := audio[:min(len(audio), dsp.SampleRate/10+random.IntN(dsp.SampleRate/3))]
		pitch := 90 + 130*random.Float64()      // Hz
		glide := 100 * (2*random.Float64() - 1) // Hz a second
		formant := dsp.Hz(500 + 1800*random.Float64())
		const poleRadius = 0.96 // which makes it about 150 Hz wide
		resonance := dsp.Scale(dsp.Phasor(formant.Step()), poleRadius)
		var ring complex128
		var cycle float64
		for n := range syllable {
			cycle += (pitch + glide*float64(n)/dsp.SampleRate) / dsp.SampleRate
			if cycle >= 1 {
				cycle--
				ring++
			}
			ring *= resonance
			syllable[n] = float32(real(ring) * math.Sin(math.Pi*float64(n)/float64(len(syllable))))
		}
		pause := random.IntN(dsp.SampleRate / 5)
		audio = audio[min(len(audio), len(syllable)+pause):]
	}
}
