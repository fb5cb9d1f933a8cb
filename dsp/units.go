// Package dsp holds the signal-processing blocks that the modems share.
//
// Audio is float32 with full scale at ±1. Every block streams: cutting its input
// at other places never changes its output.
package dsp

import (
	"math"
	"time"
)

// SampleRate is the rate of all audio inside the program, in samples a second.
const SampleRate = 12000

// Centre is the audio frequency in the middle of every signal.
const Centre Hz = 1500

// NoiseBandwidth is the width in which every signal-to-noise ratio counts its noise.
const NoiseBandwidth Hz = 3000

// Hz is a frequency.
type Hz float64

// Step is the phase that a tone gains in each sample, in radians.
func (f Hz) Step() float64 { return 2 * math.Pi * float64(f) / SampleRate }

// PPM is the error of a sample clock in parts per million. Positive is a sender that runs fast.
type PPM float64

// Speed is the ratio of the two clocks.
func (p PPM) Speed() float64 { return 1 + float64(p)*1e-6 }

// DB is a power ratio in decibels.
type DB float64

// Decibels converts a power ratio. Zero gives -200 dB, so that the result is always finite.
func Decibels(ratio float64) DB { return DB(10 * math.Log10(max(ratio, 1e-20))) }

// Ratio is the power ratio.
func (d DB) Ratio() float64 { return math.Pow(10, float64(d)/10) }

// Samples is the number of samples that lasts d.
func Samples(d time.Duration) int { return int((d.Microseconds()*(SampleRate/1000) + 500) / 1000) }

// Duration is how long a number of samples lasts.
func Duration[N int | int64](samples N) time.Duration {
	return time.Duration(samples) * time.Millisecond / (SampleRate / 1000)
}
