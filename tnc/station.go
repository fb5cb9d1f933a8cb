// Package tnc is the station: an engine joined to a sound card, the PTT and the settings.
package tnc

import (
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/trace"
	"heaviside/rig"
	"heaviside/rig/guardian"
	"heaviside/tnc/audio"
)

// Parts are what a station is made of.
type Parts struct {
	Engine protocol.Engine // nil for that of the settings' protocol
	// Seed is for the engines that the station makes. Stations that share a channel need different ones.
	Seed     uint64
	Sound    audio.System
	Settings Settings
	Log      *Log         // nil for none
	Tracer   trace.Tracer // nil for none
}

// Station is not safe for concurrent use. A Loop gives it the one goroutine that owns it.
type Station struct {
	protocol.Commands
	engine    protocol.Engine
	seed      uint64
	log       *Log
	settings  Settings
	announced Settings // as observers last heard of them
	attended  bool
	hostFull  func() bool // may be nil
	loop      *Loop       // nil unless one is running it

	sound    audio.System
	card     audio.Card        // nil while offline
	wanted   bool              // the card should be open
	trouble  error             // why it is not
	pins     [2]audio.Selector // what audio.Default has stood for, by direction
	closed   <-chan struct{}   // when the last card has been
	captured []float32
	clock    time.Duration // of the audio heard so far

	radio          rig.Radio
	radioForbidden bool
	stalls         stallWatch
	stuck          bool      // the radio could not be unkeyed, when last looked at
	waiting        []float32 // a transmission that waits for the radio to be retuned
	keyed          bool      // a transmission is under way
	identifying    bool      // SendID has asked for it, or for the next
	tracer         trace.Tracer
	silencer       guardian.Duty // while VOX is keyed by a card that would repeat itself if we hung
	holds          int           // while there are any, nothing is sent
	unplayed       []float32     // the transmission, while the radio is being keyed
	playAt         time.Duration
	sending        []float32 // what is left of the transmission, for display
	guard          guard
	// trialDrive stands in for the setting while that is being found. It is nil otherwise.
	trialDrive *Percent

	meter     meter
	shown     *dsp.History[float32]
	recorders recorders

	status    Status
	linkWatch linkWatch
	observers []*func(protocol.Event)
}

// NewStation returns a station that is offline until Start is called.
func NewStation(parts Parts) *Station {
	s := &Station{
		seed:      parts.Seed,
		sound:     parts.Sound,
		log:       parts.Log,
		tracer:    parts.Tracer,
		settings:  parts.Settings,
		announced: parts.Settings,
		shown:     dsp.NewHistory[float32](dsp.SampleRate),
		status:    Status{State: protocol.Offline},
	}
	s.install(parts.Engine)
	if s.log == nil {
		s.log = silentLog()
	}
	s.configure()
	return s
}

// Observe has f called with each event, on the station's goroutine, until stop is called there. f must not block.
func (s *Station) Observe(f func(protocol.Event)) (stop func()) {
	s.observers = append(s.observers, &f)
	return func() {
		isThis := func(other *func(protocol.Event)) bool { return other == &f }
		s.observers = slices.DeleteFunc(slices.Clone(s.observers), isThis) // a copy, since publish may be running
	}
}

// Settings are those in force.
func (s *Station) Settings() Settings { return s.settings }

// SetAttended says whether anyone is there to take incoming mail. If not, we answer no calls.
func (s *Station) SetAttended(attended bool) {
	s.attended = attended
	s.configure()
}

// HoldBackWhile has the other station wait while full reports that the host has stopped reading.
// Only Kennelly can ask that.
func (s *Station) HoldBackWhile(full func() bool) { s.hostFull = full }

func (s *Station) configure() {
	air := s.settings.onAir()
	air.Listen = air.Listen && s.attended
	s.engine.Configure(air)
	s.radio.Configure(s.settings.Radio, s.settings.Presets.changes())
	s.log.configure(s.settings)
	s.recorders.configure(s.settings, s.log)
	if s.card != nil {
		s.card.SetLevel(float32(s.drive()) / 100)
	}
}

func (s *Station) drive() Percent {
	if s.trialDrive != nil {
		return *s.trialDrive
	}
	return s.settings.Drive
}

// Step takes in whatever the card has captured, starts or ends a transmission, and tells the observers.
func (s *Station) Step() {
	s.hearRadio()
	if engine, can := s.engine.(interface{ HoldBack(bool) }); can && s.hostFull != nil {
		engine.HoldBack(s.hostFull())
	}
	if s.card != nil {
		s.listen()
		s.transmit()
	}
	s.checkMixer()
	s.checkRecorders()
	s.Flush()
}

func (s *Station) listen() {
	s.captured = s.card.Read(s.captured[:0])
	if lossy, ok := s.card.(interface{ TakeLost() time.Duration }); ok {
		s.makeUpFor(lossy.TakeLost())
	}
	if len(s.captured) == 0 {
		return
	}
	s.clock += dsp.Duration(len(s.captured))
	s.recorders.received.write(s.captured)
	s.recorders.around.write(s.captured)
	if !s.settings.ReceiveEnabled {
		clear(s.captured)
	}
	own := min(len(s.sending), len(s.captured))
	s.shown.Write(s.sending[:own])
	s.shown.Write(s.captured[own:])
	s.sending = s.sending[own:]
	if !s.keyed {
		if clipped, warn := s.meter.measure(s.captured, s.clock); warn {
			s.publish(clipped)
		}
	}
	s.watchPassband()
	s.engine.Hear(s.captured)
}

// longestLoss outlasts every timer of the link.
const longestLoss = 11 * time.Minute

// makeUpFor puts silence in the place of lost audio. The samples are the engine's clock, so without it
// a stall would put off the ID and the time-out, and a frame from before it would seem fresh.
func (s *Station) makeUpFor(lost time.Duration) {
	if lost <= 0 {
		return
	}
	s.log.Warn("received audio was lost: the computer was too busy", "length", lost.Round(time.Millisecond))
	s.clock += lost
	s.status.LostAudio += lost
	silence := make([]float32, dsp.SampleRate)
	for left := dsp.Samples(min(lost, longestLoss)); left > 0; left -= len(silence) {
		s.engine.Hear(silence[:min(left, len(silence))])
	}
}

// Flush tells the observers of what commands have caused, without waiting for the next Step.
func (s *Station) Flush() {
	for _, event := range s.engine.Events() {
		s.publish(event)
	}
}

func (s *Station) publish(event protocol.Event) {
	s.status.follow(event)
	s.log.record(event)
	s.watchLink(event)
	for _, observer := range s.observers {
		(*observer)(event)
	}
}

// State is the engine's, or protocol.Offline without a sound card.
func (s *Station) State() protocol.State {
	if s.card == nil {
		return protocol.Offline
	}
	return s.engine.State()
}
