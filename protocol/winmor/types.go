package winmor

import (
	"fmt"
	"strings"

	"heaviside/protocol/fec"
)

// Type is the four bits that end a frame's pilot.
type Type uint8

// The types that are no mode's (section 6.2).
const (
	ConReq  Type = 0
	Control Type = 1
	ACK     Type = 2
	ID      Type = 15

	// Types is the number of values that a type can have.
	Types Type = 16
)

// CallParity guards a ConReq and an ID.
const CallParity fec.ReedSolomon = 14

type typeInfo struct {
	name   string
	layout Layout
	mode   *Mode
}

var types = func() [Types]typeInfo {
	calls := Layout{FSK4, 2, 14}
	code := Layout{FSK4, 2, 3}
	table := [Types]typeInfo{
		ConReq:  {"ConReq", calls, nil},
		Control: {"Control", code, nil},
		ACK:     {"ACK", code, nil},
		ID:      {"IDFrame", calls, nil},
	}
	for _, m := range append([]*Mode{BroadcastModes[Narrow], BroadcastModes[Wide]}, Modes...) {
		table[m.Type] = typeInfo{string(m.Name), m.Layout, m}
	}
	return table
}()

// Known reports whether the type is in use.
func (t Type) Known() bool { return types[t].name != "" }

// Layout is the shape of the body.
func (t Type) Layout() Layout { return types[t].layout }

// Mode is the mode of a frame of packets, or nil.
func (t Type) Mode() *Mode { return types[t].mode }

// Broadcast reports whether the type is one of BroadcastModes.
func (t Type) Broadcast() bool { return t.Mode() != nil && t.Mode().Strong == 0 }

func (t Type) String() string { return types[t].name }

// Code is the byte that a control frame or an ACK carries. In an ACK it has a bit for each carrier, or is a PSN.
type Code uint8

// The codes of control frames (section 6.2.1).
const (
	Idle       Code = 0x00
	RequestPSN Code = 0x11
	Over       Code = 0x55
	Break      Code = 0xAA
	Disconnect Code = 0xFF
)

var controlNames = map[Code]string{Idle: "IDLE", RequestPSN: "ReqPSN", Over: "OVER", Break: "BREAK", Disconnect: "DISC"}

// CarrierBit is the bit of an ACK for one of so many carriers. The highest carrier has the lowest bit.
func CarrierBit(carrier, carriers int) Code { return 1 << (carriers - 1 - carrier) }

// ParseFrame returns an empty frame by its name, in any letter case.
func ParseFrame(name string) (Frame, error) {
	for code, known := range controlNames {
		if strings.EqualFold(name, known) {
			return Frame{Type: Control, Code: code}, nil
		}
	}
	for t := range Types {
		if t.Known() && t != Control && strings.EqualFold(name, t.String()) {
			return Frame{Type: t}, nil
		}
	}
	return Frame{}, fmt.Errorf("no WINMOR frame is called %q", name)
}

// Session tells the frames of one link from those of another.
type Session uint16

// NoSession marks frames that belong to no link, or to none that we know.
const NoSession Session = 0

// PSN numbers a packet. It runs from 1 to 255 and round again.
type PSN uint8

const psnCycle = 255

// Add is the PSN n packets later. n may be negative.
func (p PSN) Add(n int) PSN { return PSN(1 + ((int(p)-1+n)%psnCycle+psnCycle)%psnCycle) }

// Since is how many packets after other this one comes, the shorter way round.
func (p PSN) Since(other PSN) int {
	return (int(p)-int(other)+psnCycle+psnCycle/2)%psnCycle - psnCycle/2
}
