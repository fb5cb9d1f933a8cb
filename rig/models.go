package rig

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Model is a kind of radio, or a server that stands for any.
type Model struct {
	Name   string
	server Method       // empty for a radio on a serial port
	hamlib hamlibNumber // its number, for a radio that a rigctld of our own drives

	family      family
	baud        int   // as it leaves the factory, or as most are set
	rates       []int // all that its menu offers; nil if it must not be probed
	twoStopBits bool
	handshake   bool          // it may stay silent unless RTS is high
	pause       time.Duration // after each write
	bytewise    bool          // each byte needs a write of its own
	singleTone  bool
	address     byte // on CI-V

	keyOn, keyOnData, keyOff string
	transmitting             pttQuestion
	tune                     func(Hertz) (string, bool)
	fixed                    commands
	// meters is nil if it has none that we can read.
	meters func(context.Context, *serialRadio, meter) (float64, error)
	// width and filter depend on the mode. They return unconfirmed, or nothing, if there is no command.
	width, filter func(Mode, int) string
}

// pttQuestion asks a radio whether it is transmitting.
type pttQuestion func(context.Context, *serialRadio) (bool, error)

// commands has, for each value of a feature, what to send, in the family's notation and with commas between.
type commands map[Change]string

// unconfirmed stands for a command on which the sources are silent or disagree. We never guess at one.
const unconfirmed = "?"

func (c commands) modes(usb, data, fm string) commands {
	return c.with(Modulation, int64(USB), usb, data, fm)
}

func (c commands) antennas(first, second string) commands { return c.with(Antenna, 1, first, second) }
func (c commands) tuner(off, on string) commands          { return c.with(Tuner, 0, off, on) }
func (c commands) soundCard(off, on string) commands      { return c.with(SoundCard, 0, off, on) }

func (c commands) with(feature Feature, first int64, values ...string) commands {
	for i, command := range values {
		c[Change{feature, first + int64(i)}] = command
	}
	return c
}

// Models lists all that are known. None has been tried on a real radio.
var Models = slices.Concat(
	[]*Model{rigctldModel, flrigModel},
	icomModels(),
	kenwoodModels(),
	yaesuModels(),
	xieguModels(),
)

var (
	rigctldModel = &Model{Name: string(ByRigctld), server: ByRigctld}
	flrigModel   = &Model{Name: string(ByFlrig), server: ByFlrig}
)

// ratesUpTo lists the usual rates from 4800 baud, which factories like best.
func ratesUpTo(highest int) []int {
	usual := []int{4800, 9600, 19200, 38400, 57600, 115200}
	return slices.DeleteFunc(usual, func(rate int) bool { return rate > highest })
}

// SingleTone reports whether the radio can send only one tone at a time, and so no PSK or QAM.
// A nil model can send all.
func (m *Model) SingleTone() bool { return m != nil && m.singleTone }

// MayNeedRTS reports whether the radio may stay silent unless RTS is high.
func (m *Model) MayNeedRTS() bool { return m != nil && (m.handshake || m.hamlib != 0) }

// SpeaksCIV reports whether the radio has an address on Icom's bus.
func (m *Model) SpeaksCIV() bool {
	return m != nil && (m.address != 0 || m.hamlib.family() == icomFamily)
}

// FindModel looks a name up in any letter case, with or without hyphens and spaces. HAMLIB:number is any of Hamlib's.
func FindModel(name string) (*Model, error) {
	if m, found := hamlibModel(name); found {
		return m, nil
	}
	plain := strings.NewReplacer("-", "", " ", "").Replace
	for _, m := range Models {
		if strings.EqualFold(plain(name), plain(m.Name)) {
			return m, nil
		}
	}
	const advice = "any radio that Hamlib knows will work as HAMLIB:number, or through RIGCTLD"
	return nil, fmt.Errorf("%.40q is not among RADIOMODELS; %s", name, advice)
}

// commandsFor returns what makes a change, or why the model cannot.
func (m *Model) commandsFor(c Change, s state) ([]string, error) {
	command := m.fixed[c]
	byMode := map[Feature]func(Mode, int) string{Width: m.width, Filter: m.filter}[c.Feature]
	switch {
	case c.Feature == Frequency:
		var fits bool
		command, fits = m.tune(Hertz(c.Value))
		if !fits {
			return nil, refusef("%d Hz is beyond what the %s's commands can carry", c.Value, m.Name)
		}
	case byMode != nil && s.mode != USB && s.mode != USBData:
		return nil, errNeedMode
	case byMode != nil && c.Feature == Width:
		command = byMode(s.mode, c.passband())
	case byMode != nil:
		command = byMode(s.mode, int(c.Value))
	}
	switch command {
	case "":
		return nil, refusef("the %s has no %v that can be set", m.Name, c)
	case unconfirmed:
		const why = "the %s's command for its %v is unconfirmed, so it is not sent; set it on the radio"
		return nil, refusef(why, m.Name, c)
	}
	return strings.Split(command, ","), nil
}

// step is a filter's width or edge, and the radio's number for it.
type step struct{ hertz, index int }

// atLeast is the number of the first step that reaches hertz, or else of the last.
func atLeast(steps []step, hertz int) int {
	for _, s := range steps {
		if s.hertz >= hertz {
			return s.index
		}
	}
	return steps[len(steps)-1].index
}

func neverConfirmed(Mode, int) string { return unconfirmed }
