package protocol

import "time"

// Time is an instant on an engine's clock, which counts the samples it has heard.
type Time time.Duration

// Add is the instant d later.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub is how long after u it is.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Quality says how clean a frame was, up to 100. It steers the other station's choice of mode.
type Quality int

// State is what a station is doing, as hosts know it.
type State int

// The states. The ISS is the station that sends data in a link, and the IRS receives it.
const (
	Disc State = iota
	Offline
	ISS
	Idle
	IRS
	IRSToISS
	FECSend
	FECReceive

	// These are WINMOR's alone.
	Connecting
	ISSShift
	IRSShift
	Closing
	ConnectPending
	SendingID
)

func (s State) String() string {
	return [...]string{
		"DISC", "OFFLINE", "ISS", "IDLE", "IRS", "IRStoISS", "FECSEND", "FECRCV",
		"CONNECTING", "ISS MODE SHIFT", "IRS MODE SHIFT", "DISCONNECTING", "CONNECTPENDING", "SENDID",
	}[s]
}

// Linked reports whether the state belongs to an ARQ link or the attempt at one.
func (s State) Linked() bool { return s >= ISS && s <= IRSToISS || s >= Connecting && s <= Closing }

// Engaged reports whether the station is in a link or a broadcast of its own.
func (s State) Engaged() bool { return s.Linked() || s == FECSend }
