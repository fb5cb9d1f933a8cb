// Package audio reaches sound cards through malgo, at each card's own sample rate. Under PulseAudio
// and PipeWire it hands transmissions to the server itself.
package audio

import (
	"fmt"
	"strings"
)

// Direction is into or out of the computer.
type Direction int

// The directions.
const (
	Capture Direction = iota
	Playback
)

func (d Direction) String() string { return [...]string{"capture", "playback"}[d] }

// Channel is the side of a stereo card that the radio is wired to.
type Channel int

// The channels.
const (
	Mono Channel = iota // both sides
	Left
	Right
)

func (c Channel) String() string { return [...]string{"MONO", "LEFT", "RIGHT"}[c] }

// Selector picks a device: its ID, its name, a part of its name that no other has, or Default.
// Hardware also takes any ALSA name, a card's number, and NOSOUND.
type Selector string

// Default selects the system's default device.
const Default Selector = "default"

// IsDefault reports whether the selector is Default, in any letter case.
func (s Selector) IsDefault() bool { return strings.EqualFold(string(s), string(Default)) }

// Endpoint is one direction of the radio's connection.
type Endpoint struct {
	Device  Selector
	Channel Channel
}

// Wiring says where the radio is connected.
type Wiring struct{ Capture, Playback Endpoint }

// Device is one that the system offers.
type Device struct {
	ID      string // the system's own, which stays the same when devices change order
	Name    string
	Default bool
}

// Label is the shortest of name and ID that picks the device from among all.
func (d Device) Label(all []Device) Selector {
	if found, err := Selector(d.Name).Pick(all); err == nil && all[found].ID == d.ID {
		return Selector(d.Name)
	}
	return Selector(d.ID)
}

// Pick returns the index of the one device that the selector means. It never guesses between two.
func (s Selector) Pick(devices []Device) (int, error) {
	plain := func(name string) string {
		name = strings.ReplaceAll(name, "\u00A0", " ") // as pasted from a web page
		return strings.ToLower(name)
	}
	want := plain(string(s))
	strictestFirst := []func(Device) bool{
		func(d Device) bool { return d.ID == string(s) },
		func(d Device) bool { return strings.ToLower(d.ID) == want },
		func(d Device) bool { return plain(d.Name) == want },
		// A sound server gives each output a monitor of the same name, which is never the radio's receiver.
		func(d Device) bool {
			return strings.Contains(plain(d.Name), want) && !strings.HasSuffix(d.ID, ".monitor")
		},
		func(d Device) bool { return strings.Contains(plain(d.Name), want) },
	}
	for _, matches := range strictestFirst {
		var ids []string
		found := 0
		for i, d := range devices {
			if want != "" && matches(d) {
				found = i
				ids = append(ids, fmt.Sprintf("%q", d.ID))
			}
		}
		if len(ids) == 1 {
			return found, nil
		}
		if len(ids) > 1 {
			return 0, fmt.Errorf("%q fits %d devices; use one of the IDs %s", s, len(ids), strings.Join(ids, ", "))
		}
	}
	return 0, fmt.Errorf(`no device is called %q; "heaviside devices" lists them`, s)
}

// System is a source of sound cards. Any goroutine may call its methods.
type System interface {
	// Devices lists what there is now.
	Devices(Direction) ([]Device, error)
	Open(Wiring) (Card, error)
}

// Card is an open pair of devices, seen at dsp.SampleRate. None of its methods but Close blocks.
type Card interface {
	// Wake signals that there is audio to read. It is nil for a card that a simulation steps.
	Wake() <-chan struct{}
	// Read appends what has been captured since the last call.
	Read(audio []float32) []float32
	// Play starts a transmission, in place of any other. Playing nil stops at once.
	Play(audio []float32)
	// Playing reports whether any of it has yet to leave the card.
	Playing() bool
	// Supplied grows for as long as the playback device is alive.
	Supplied() int64
	// Underruns counts the gaps that transmissions have had.
	Underruns() int
	// SetLevel scales what is played from now on, from 0 to 1.
	SetLevel(level float32)
	Close()
}
