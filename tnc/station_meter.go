package tnc

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Input is the state of the received audio.
type Input struct {
	Peak      dsp.DB // of late, against full scale
	Condition InputCondition
}

// InputCondition says whether the input needs attention.
type InputCondition int

// The conditions.
const (
	InputFine   InputCondition = iota
	InputSilent                // nothing but zeros: the wrong device, or no permission to use it
	InputLow
	InputClipping
)

const (
	// clipLevel is the share of full scale, about -0.3 dB, above which a sample counts as clipped.
	clipLevel = 0.97
	// lowLevel is -60 dB, where 16 bits begin to add noise of their own.
	lowLevel = 0.001
	// conditionTime is how long a fault must last to count, and how long clipping is remembered.
	conditionTime = 3 * time.Second
	// clipWarnings is the least time between two warnings to hosts.
	clipWarnings = 10 * time.Second
	// meterFall is how long the peak takes to fall to a half.
	meterFall = 300 * time.Millisecond
)

// meter follows the input level.
type meter struct {
	peak                   float64
	silentFor, lowFor      time.Duration
	clipUntil, nextWarning time.Duration
}

func (m *meter) measure(audio []float32, now time.Duration) (peaks protocol.InputClipped, warn bool) {
	for _, x := range audio {
		peaks.Low = min(peaks.Low, x)
		peaks.High = max(peaks.High, x)
	}
	peak := float64(max(peaks.High, -peaks.Low))
	length := dsp.Duration(len(audio))
	halfLives := float64(length) / float64(meterFall)
	m.peak = max(peak, m.peak*math.Exp2(-halfLives))
	m.silentFor += length
	m.lowFor += length
	if peak > 0 {
		m.silentFor = 0
	}
	if peak > lowLevel {
		m.lowFor = 0
	}
	if peak > clipLevel {
		m.clipUntil = now + conditionTime
		warn = now >= m.nextWarning
		if warn {
			m.nextWarning = now + clipWarnings
		}
	}
	return peaks, warn
}

func (m *meter) read(now time.Duration) Input {
	input := Input{Peak: dsp.Decibels(m.peak * m.peak)}
	switch {
	case now < m.clipUntil:
		input.Condition = InputClipping
	case m.silentFor > conditionTime:
		input.Condition = InputSilent
	case m.lowFor > conditionTime && m.silentFor == 0:
		input.Condition = InputLow
	}
	return input
}
