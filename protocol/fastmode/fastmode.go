// Package fastmode lets Heaviside's own commands reach the modem of Kennelly, which is internal.
// It is not meant for other programs, and may change in any release.
package fastmode

import "heaviside/protocol/internal/kennelly"

// The modem's types.
type (
	Width    = kennelly.Width
	Rate     = kennelly.Rate
	LinkID   = kennelly.LinkID
	Message  = kennelly.Message
	Header   = kennelly.Header
	Burst    = kennelly.Burst
	Options  = kennelly.Options
	Report   = kennelly.Report
	Receiver = kennelly.Receiver
)

// Its limits.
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
	NewBurst        = kennelly.NewBurst
	NewControlBurst = kennelly.NewControlBurst
	Modulate        = kennelly.Modulate
	NewSender       = kennelly.NewSender
	NewReceiver     = kennelly.NewReceiver
)
