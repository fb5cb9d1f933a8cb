package ardop

import (
	"fmt"
	"slices"
	"strings"

	"heaviside/protocol"
	"heaviside/protocol/fec"
	"heaviside/protocol/internal/packing"
)

// Type is the first byte of a frame's header, and for a withdrawn mode one more bit:
// four of their codes now mean 16QAM.
type Type uint16

const withdrawn Type = 0x100

// The types that have one code each.
const (
	Break      Type = 0x23
	Idle       Type = 0x24
	Disc       Type = 0x29
	End        Type = 0x2C
	ConRejBusy Type = 0x2D
	ConRejBW   Type = 0x2E
	ID         Type = 0x30
	PingAck    Type = 0x3D
	Ping       Type = 0x3E
)

// The first codes of the types that have a range.
const (
	firstNAK          Type = 0x00
	firstConReq       Type = 0x31
	firstForcedConReq Type = 0x35
	firstConAck       Type = 0x39
	firstACK          Type = 0xE0
	qualityCodes           = 32
)

// The range of qualities that an ACK or NAK can carry.
const (
	LowestQuality  protocol.Quality = 38
	HighestQuality protocol.Quality = 100
)

// Kind groups the types that mean the same to a link.
type Kind uint8

// The kinds.
const (
	KindUnknown Kind = iota
	KindACK
	KindNAK
	KindBreak
	KindIdle
	KindDisc
	KindEnd
	KindConRej
	KindConReq
	KindConAck
	KindID
	KindPing
	KindPingAck
	KindData
)

type typeInfo struct {
	kind   Kind
	name   string
	layout Layout
	mode   *Mode
	offer  protocol.BandwidthOffer
}

var types = func() (table [2 * withdrawn]typeInfo) {
	bare := Layout{Modulation: FSK4, Width: 200, Baud: 50}
	thrice := bare
	thrice.Blocks = 1
	thrice.BlockSize = 3
	const callParity = 4 // bytes
	calls := bare
	calls.Blocks = 1
	calls.BlockSize = 2*packing.Size + callParity
	calls.Code = callParity
	add := func(t Type, kind Kind, name string, layout Layout) *typeInfo {
		table[t] = typeInfo{kind: kind, name: name, layout: layout}
		return &table[t]
	}
	for q := range Type(qualityCodes) {
		add(firstNAK+q, KindNAK, "DataNAK", bare)
		add(firstACK+q, KindACK, "DataACK", bare)
	}
	add(Break, KindBreak, "BREAK", bare)
	add(Idle, KindIdle, "IDLE", bare)
	add(Disc, KindDisc, "DISC", bare)
	add(End, KindEnd, "END", bare)
	add(ConRejBusy, KindConRej, "ConRejBusy", bare)
	add(ConRejBW, KindConRej, "ConRejBW", bare)
	add(ID, KindID, "IDFrame", calls)
	add(Ping, KindPing, "Ping", calls)
	add(PingAck, KindPingAck, "PingAck", thrice)
	for i, width := range protocol.Bandwidths {
		most := protocol.BandwidthOffer{Width: width}
		exactly := protocol.BandwidthOffer{Width: width, Forced: true}
		add(firstConReq+Type(i), KindConReq, fmt.Sprintf("ConReq%dM", width), calls).offer = most
		add(firstForcedConReq+Type(i), KindConReq, fmt.Sprintf("ConReq%dF", width), calls).offer = exactly
		add(firstConAck+Type(i), KindConAck, fmt.Sprintf("ConAck%d", width), thrice).offer = exactly
	}
	for _, m := range slices.Concat(Modes, WithdrawnModes) {
		add(m.Type(false), KindData, string(m.Name)+".E", m.Layout).mode = m
		add(m.Type(true), KindData, string(m.Name)+".O", m.Layout).mode = m
	}
	return table
}()

// ParseType finds a type by its name, in any letter case. A mode's bare name gives its even type.
func ParseType(name string) (Type, error) { return FindType(name, false) }

// FindType is ParseType, with the types of WithdrawnModes too if they are allowed.
func FindType(name string, allowWithdrawn bool) (Type, error) {
	for t := len(types) - 1; t >= 0; t-- {
		known := types[t].name
		named := strings.EqualFold(name, known) || strings.EqualFold(name+".E", known)
		if known != "" && named {
			if Type(t).Withdrawn() && !allowWithdrawn {
				return 0, fmt.Errorf("%s %w", Type(t).Mode().Name, ErrWithdrawn)
			}
			return Type(t), nil
		}
	}
	return 0, fmt.Errorf("no frame is called %q", name)
}

// ACK is the type that acknowledges a frame heard with this quality.
func ACK(q protocol.Quality) Type { return firstACK + qualityCode(q) }

// NAK is the type that asks for a frame again.
func NAK(q protocol.Quality) Type { return firstNAK + qualityCode(q) }

func qualityCode(q protocol.Quality) Type {
	return Type((min(max(q, LowestQuality), HighestQuality) - LowestQuality) / 2)
}

// ConReq is the type that asks for a link.
func ConReq(offer protocol.BandwidthOffer) Type {
	if offer.Forced {
		return firstForcedConReq + widthCode(offer.Width)
	}
	return firstConReq + widthCode(offer.Width)
}

// ConAck is the type that agrees to a link.
func ConAck(width protocol.Bandwidth) Type { return firstConAck + widthCode(width) }

func widthCode(width protocol.Bandwidth) Type {
	return Type(slices.Index(protocol.Bandwidths[:], width))
}

// Code is the byte on the air.
func (t Type) Code() uint8 { return uint8(t) }

// Withdrawn reports whether the type is of one of WithdrawnModes.
func (t Type) Withdrawn() bool { return t&withdrawn != 0 }

// Former is what the type's code meant before revision 2.0. Its kind is unknown unless that was a withdrawn mode.
func (t Type) Former() Type { return t | withdrawn }

// Kind is the type's group.
func (t Type) Kind() Kind { return types[t].kind }

// Layout is the shape of the body. It has no blocks if the header is all there is.
func (t Type) Layout() Layout { return types[t].layout }

// Mode is the mode of a data frame, or nil.
func (t Type) Mode() *Mode { return types[t].mode }

// Offer is the bandwidth that a ConReq asks for or a ConAck grants.
func (t Type) Offer() protocol.BandwidthOffer { return types[t].offer }

// Quality is what an ACK or NAK reports.
func (t Type) Quality() protocol.Quality { return LowestQuality + 2*protocol.Quality(t%qualityCodes) }

// Sessionless reports whether the type always goes out with NoSession.
func (t Type) Sessionless() bool {
	kind := t.Kind()
	return kind == KindID || kind == KindConReq || kind == KindPing || kind == KindPingAck
}

func (t Type) String() string {
	if t.Kind() == KindUnknown {
		return fmt.Sprintf("type %02X", t.Code())
	}
	return types[t].name
}

// Session tells the frames of one link from those of another.
type Session uint8

// NoSession marks frames that belong to no link.
const NoSession Session = 0xFF

// SessionOf is the session of a link between two stations.
func SessionOf(caller, target protocol.CallSign) Session {
	return Session(fec.CRC8([]byte(caller.String()+target.String()))) % NoSession
}
