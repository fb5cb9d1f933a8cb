// Package fastmode lets Heaviside's own commands reach the modem of Kennelly, which is internal.
// It is not meant for other programs, and may change in any release.
package fastmode

import "heaviside/protocol/internal/kennelly"

// Width is the band that a burst stays within.
type Width = kennelly.Width

// Rate is a row of the table of rates.
type Rate = kennelly.Rate

// LinkID is a link's ID.
type LinkID = kennelly.LinkID

// Message is the content of a control burst.
type Message = kennelly.Message

// Header is all that is needed to decode a burst.
type Header = kennelly.Header

// Burst is one transmission.
type Burst = kennelly.Burst

// Options is what steers a receiver.
type Options = kennelly.Options

// Report is all that was made of a burst.
type Report = kennelly.Report

// Receiver finds and decodes bursts.
type Receiver = kennelly.Receiver

// Inbox puts a stream's blocks in order.
type Inbox = kennelly.Inbox

// Monitor follows other stations' links.
type Monitor = kennelly.Monitor

// The modem's limits.
const (
	Rates        = kennelly.Rates
	Fastest      = kennelly.Fastest
	LongestBurst = kennelly.LongestBurst
	MessageBits  = kennelly.MessageBits
)

// Its tables and functions.
var (
	Widths          = kennelly.Widths
	DefaultOptions  = kennelly.DefaultOptions
	ParseName       = kennelly.ParseName
	ParseControl    = kennelly.ParseControl
	NewBurst        = kennelly.NewBurst
	NewControlBurst = kennelly.NewControlBurst
	Modulate        = kennelly.Modulate
	NewSender       = kennelly.NewSender
	NewReceiver     = kennelly.NewReceiver
)
