package rig

import (
	"errors"
	"fmt"
)

// Hertz is a dial frequency.
type Hertz int64

// Mode is the radio's modulation.
type Mode int

// The modes.
const (
	ModeUnknown Mode = iota
	USB
	USBData
	FM
)

// Feature is something about the radio that can be set.
type Feature string

// The features, with what their values mean.
const (
	Frequency  Feature = "frequency"        // Hertz
	Modulation Feature = "mode"             // Mode
	Width      Feature = "filter width"     // of the signal, in hertz
	Filter     Feature = "filter selection" // 1 to 3
	Antenna    Feature = "antenna switch"   // 1 or 2
	Tuner      Feature = "tuner switch"     // 0 or 1
	SoundCard  Feature = "internal sound card selection"
)

// Change sets a feature.
type Change struct {
	Feature Feature
	Value   int64
}

// mistuning is the room, in hertz, that a filter leaves at each side of a signal.
const mistuning = 200

// passband is the width of the filter that a signal needs, in hertz.
func (c Change) passband() int { return int(c.Value) + 2*mistuning }

// state is what we have set on the radio, which decides the form of other commands.
type state struct{ mode Mode }

func (s *state) note(c Change) {
	if c.Feature == Modulation {
		s.mode = Mode(c.Value)
	}
}

func (c Change) String() string {
	if c.Feature == Modulation {
		return [...]string{"unknown", "USB", "USB data", "FM"}[c.Value] + " mode"
	}
	return string(c.Feature)
}

// refusal is an answer of no, which shows that the connection itself is sound.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

var (
	errRefused     = refusef("the radio refused the command")
	errNeedMode    = refusef("the command depends on the radio's mode: set RADIOMODE to USB or USBD first")
	errSilent      = errors.New("the radio does not answer")
	errUnreachable = errors.New("cannot reach")
	errGone        = errors.New("the connection to the radio is lost")
	// ErrNoControl refuses a command for want of a radio to give it to.
	ErrNoControl = errors.New("there is no radio control: set RADIOMODEL and RADIOCTRLPORT, and RADIOCTRL TRUE")
)

// misconfigured is a refusal to key that sent nothing to the radio.
type misconfigured string

func (m misconfigured) Error() string { return string(m) }
