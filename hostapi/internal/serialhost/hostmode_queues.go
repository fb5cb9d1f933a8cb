package serialhost

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

// polled is what both personalities of host mode share. Its fields belong to the station's goroutine.
type polled struct {
	line          *serialLine
	statusChanged bool
	relaying      bool // the host has used the CAT channel
	fromRadio     []byte
}

func (p *polled) TakesData() bool { return true }

// SendAnswer has nothing to do, since the answer goes in the reply to the host's frame.
func (p *polled) SendAnswer(hub.Answer) {}

// hold adds to a queue that the host must fetch.
func (p *polled) hold(queue *[]byte, more []byte) {
	*queue = append(*queue, more...)
	p.dropIfOver(len(*queue))
}

func (p *polled) dropIfOver(unread int) {
	if unread > mostUnread {
		p.line.Finish()
	}
}

func (p *polled) Follow(event protocol.Event, _ bool) {
	switch e := event.(type) {
	case protocol.StateChanged, protocol.BusyChanged:
		p.statusChanged = true
	case protocol.RadioSaid:
		if p.relaying {
			p.hold(&p.fromRadio, e.Bytes)
		}
	}
}

// waiting names the status channel once for each change, since not every host reads it.
func (p *polled) waiting() (list []HostChannel) {
	if p.statusChanged {
		list = append(list, statusChannel)
		p.statusChanged = false
	}
	if len(p.fromRadio) > 0 {
		list = append(list, catChannel)
	}
	return list
}

func (p *polled) fetch(c HostChannel) hostReply {
	if c == catChannel {
		return dataReply(&p.fromRadio)
	}
	return hostReply{}
}

// run gives a command, and makes its reply or its fault that of the frame.
func (p *polled) run(from hub.Host, line string, faultKind ReplyKind) hostReply {
	reply, err := p.line.hub.Execute(from, line)
	switch {
	case err != nil:
		return textReply(faultKind, hub.FaultAnswer(err).Text)
	case reply == "":
		return hostReply{}
	default:
		return textReply(ReplyText, reply)
	}
}

// take passes bytes to the radio, and refuses all else.
func (p *polled) take(from hub.Host, f hostFrame) hostReply {
	digits, isTRX := strings.CutPrefix(strings.ToUpper(f.body), "#TRX T")
	if f.channel == catChannel && !f.isCommand() && !isTRX {
		digits = hex.EncodeToString([]byte(f.body))
	} else if !isTRX {
		return textReply(ReplyFailure, fmt.Sprintf("INVALID COMMAND on channel %d", f.channel))
	}
	p.line.hub.Loop.Do(func(*tnc.Station) { p.relaying = true })
	return p.run(from, "RADIOHEX "+digits, ReplyFailure)
}

// levels are the bandwidths that Pactor's levels 1 to 4 stand for.
var levels = protocol.Bandwidths[:]

// speedLevels are the speeds that are reported with them.
var speedLevels = []byte{1, 2, 3, 6}

// The values of a Pactor modem's first status byte, which has its mode and phase.
const (
	statusStandby   = 0x87
	statusBusy      = 0xF7
	statusSending   = 0xAA
	statusReceiving = 0xA2
)

// unknownOffset stands in for the frequency offset outside a link.
const unknownOffset = 128

// statusBytes are those of a Pactor modem: mode and phase, level, speed and offset.
func statusBytes(status tnc.Status) string {
	if !status.State.Linked() {
		channel := byte(statusStandby)
		if status.Busy {
			channel = statusBusy
		}
		return string([]byte{channel, 0, 0, unknownOffset})
	}
	phase := byte(statusReceiving)
	if status.State == protocol.ISS || status.State == protocol.Idle {
		phase = statusSending
	}
	width := min(status.Width, slices.Max(levels))
	level := max(slices.Index(levels, width), 0)
	offset := int8(min(max(status.Heard.Offset, -math.MaxInt8), math.MaxInt8))
	return string([]byte{phase, byte(level + 1), speedLevels[level], byte(offset)})
}
