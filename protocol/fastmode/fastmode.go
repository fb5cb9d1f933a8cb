// Package fastmode lets Heaviside's own commands reach the modem of Kennelly, which is internal.
// It is not meant for other programs, and may change in any release.
package fastmode

import (
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/modem"
	"heaviside/protocol/internal/kennelly/wire"
)

// Width is the band that a burst stays within.
type Width = wire.Width

// Rate is a row of the table of rates.
type Rate = wire.Rate

// LinkID is a link's ID.
type LinkID = wire.LinkID

// Message is the content of a control burst.
type Message = wire.Message

// Header is all that is needed to decode a burst.
type Header = wire.Header

// Burst is one transmission.
type Burst = wire.Burst

// Options is what steers a receiver.
type Options = modem.Options

// Report is all that was made of a burst.
type Report = wire.Report

// Receiver finds and decodes bursts.
type Receiver = modem.Receiver

// Inbox puts a stream's blocks in order.
type Inbox = arq.Inbox

// Monitor follows other stations' links.
type Monitor = arq.Monitor

// The modem's limits.
const (
	Rates        = wire.Rates
	Fastest      = wire.Fastest
	LongestBurst = wire.LongestBurst
	MessageBits  = wire.MessageBits
)

// Its tables and functions.
var (
	Widths          = wire.Widths
	DefaultOptions  = modem.DefaultOptions
	ParseName       = wire.ParseName
	ParseControl    = wire.ParseControl
	NewBurst        = wire.NewBurst
	NewControlBurst = wire.NewControlBurst
	Modulate        = modem.Modulate
	NewSender       = arq.NewSender
	NewReceiver     = modem.NewReceiver
)
