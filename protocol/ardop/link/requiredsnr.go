package link

import (
	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// requiredSNR is what a mode needs. Levels here are the transmitter's peak power over the noise in 3 kHz,
// which is the same whatever the mode. docs/link.md says how they were measured.
type requiredSNR struct {
	papr         dsp.DB // of a full frame: its peak-to-average power ratio
	ours         dsp.DB // the level at which we copy half of all frames in steady noise
	legacy       dsp.DB // the same for ardopcf
	legacyFading dsp.DB // and for ardopcf on a poor path; above 40 it never does
}

// requirements is by even type.
var requirements = map[ardop.Type]requiredSNR{
	0x48: {1.3, -9.5, -4, 4},
	0x42: {2.5, -5.5, 0.4, 6},
	0x40: {2.6, -5.7, 0, 5.5},
	0x44: {2.7, 0.1, 6, 13},
	0x46: {4.3, 3.7, 9, 30},
	0x4C: {0.8, -7.1, -2.5, 7.5},
	0x4A: {0.7, -7.1, -2.5, 7.5},
	0x50: {4.0, -0.6, 5.2, 13.5},
	0x52: {4.3, 5.1, 12, 32},
	0x54: {5.5, 8.4, 14.5, 48},
	0x60: {5.2, 4.0, 10, 20.5},
	0x62: {5.5, 9.9, 17.6, 50},
	0x64: {6.1, 12.6, 20, 55},
	0x70: {6.8, 8.9, 15.2, 26},
	0x72: {7.2, 14.8, 23.3, 55},
	0x74: {7.4, 16.9, 25.7, 60},
	0x7C: {3.7, 6.4, 14, 60},
	0x7A: {3.7, 6.6, 15, 60},
}

// controlPAPR is that of a control frame, whose leader has half the power.
const controlPAPR dsp.DB = 2.5

// legacyTrim meets ardopcf halfway: it tunes to a leader about 1.7 Hz low, which costs its finer modes some 2 dB.
// A receiver without that fault must bear this much anyway, as a second's worth of the drift that is allowed.
const legacyTrim dsp.Hz = -1
