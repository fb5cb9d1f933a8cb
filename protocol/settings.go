package protocol

import (
	"time"

	"heaviside/dsp"
)

// Air is one of the protocols.
type Air int

// The protocols.
const (
	ARDOP Air = iota
	WINMOR
)

func (a Air) String() string { return [...]string{"ARDOP", "WINMOR"}[a] }

// Service is what a station offers on the air.
type Service int

// The services.
const (
	ARQ         Service = iota // links between two stations
	FEC                        // broadcasts
	ReceiveOnly                // never transmits
)

func (s Service) String() string { return [...]string{"ARQ", "FEC", "RXO"}[s] }

// Keying is how the Morse ID is sent.
type Keying int

// The kinds of Morse ID.
const (
	NoMorse Keying = iota
	ShiftKeyed
	OnOffKeyed
)

// FastMode is how far a link may use Kennelly in place of ARDOP's frames.
type FastMode int

// The choices.
const (
	FastOff  FastMode = iota
	FastOn            // within the link's bandwidth
	FastWide          // and 2400 Hz in a 2000 Hz link, if both stations allow it
)

// ModeName names a data mode, such as 4FSK.500.100.
type ModeName string

// Settings steer an engine. The table in package tnc gives each one's range, default and meaning.
type Settings struct {
	MyCall   CallSign
	AuxCalls []CallSign
	Locator  Locator
	MorseID  Keying

	Service    Service
	Listen     bool
	Monitor    bool
	AnswerPing bool

	Bandwidth     BandwidthOffer
	CallBandwidth BandwidthOffer // zero to use Bandwidth
	Timeout       time.Duration
	AutoBreak     bool
	BusyBlock     bool
	BusyThreshold int
	FastStart     bool
	FSKOnly       bool
	FMModes       bool
	FastMode      FastMode

	FECMode    ModeName
	FECRepeats int
	FECID      bool
	// WithdrawnModes lets broadcasts use the modes that ARDOP has dropped.
	WithdrawnModes bool

	Leader      time.Duration
	Trailer     time.Duration
	ExtraDelay  time.Duration
	TuningRange dsp.Hz
	Squelch     int
	SlowCPU     bool

	Winmor WinmorSettings
}

// WinmorSettings are those that ARDOP has no use for.
type WinmorSettings struct {
	Bandwidth      Bandwidth // of the links that we are called for
	BroadcastWidth Bandwidth
	Mode           ModeName // empty to let the link choose
	Robust         bool
	ResponseDelay  time.Duration
	CallTries      int
}
