package hostapi

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/tnc"
)

// A broadcast's text that could not be corrected lies between these (section 7.1).
const stx, etx = "\x02", "\x03"

// traffic is some bytes that crossed the link.
type traffic struct {
	at    time.Duration
	bytes int
}

// narrate implements narrator.
func (h *winmorHost) narrate(event protocol.Event, owns bool) {
	switch e := event.(type) {
	case protocol.AirChanged:
		h.commands.finish()
	case protocol.StateChanged:
		h.say("NEWSTATE %s", winmorState(h.hub.station, e.State))
		if free := e.State == protocol.Disc || e.State == protocol.Offline; free && h.awaitsEnd {
			h.sayDisconnected()
		}
	case protocol.PTTChanged:
		if !e.ByUs {
			h.say("PTT %s", winmorBool(e.Keyed))
		}
	case protocol.BusyChanged:
		h.say("BUSY %s", winmorBool(e.Busy))
	case protocol.Refused:
		h.say("BLOCKED by Busy channel")
	case protocol.Identified:
		if !e.Own {
			h.say("MONCALL %v (%v)", e.Call, e.Locator)
		}
	case protocol.Received:
		h.passOn(e, owns)
	default:
		if owns {
			h.narrateLink(event)
		}
	}
}

func (h *winmorHost) narrateLink(event protocol.Event) {
	switch e := event.(type) {
	case protocol.Called:
		h.say("TARGET %v", e.Target)
	case protocol.Connected:
		h.held, h.received, h.confirmed, h.offset = nil, 0, 0, 0
		h.say("CONNECTED %v", e.Peer)
	case protocol.ModeChosen:
		h.mode = e.Mode
		h.say("MODE %s", e.Mode)
	case protocol.FrameHeard:
		if offset := int(math.Round(float64(e.Offset))); e.Linked && math.Abs(float64(e.Offset)-float64(h.offset)) > 2 {
			h.offset = offset
			h.say("OFFSET %d", offset)
		}
	case protocol.Delivered:
		h.confirmed += e.Bytes
		h.count(e.Bytes)
	case protocol.QueueChanged:
		h.say("%s", h.buffers(e.Bytes))
	case protocol.Ended:
		if h.awaitsEnd = true; e.Why == protocol.Unanswered {
			h.say("FAULT Connect Failure")
		}
	}
}

func (h *winmorHost) say(format string, args ...any) { h.hub.send(h, fmt.Sprintf(format, args...)) }

// sayDisconnected comes after the ID that follows a link, since hosts take it to mean that they can call again.
func (h *winmorHost) sayDisconnected() {
	h.awaitsEnd = false
	h.say("DISCONNECTED")
	if s := h.hub.station; h.hub.owner == h && s.Queued() > 0 {
		s.Purge() // the host wrote it for a link that had ended
	}
}

func (h *winmorHost) passOn(e protocol.Received, owns bool) {
	switch {
	case e.Origin == protocol.FromLink && owns:
		h.received += len(e.Data)
		h.count(len(e.Data))
		h.deliver(e.Data)
		h.say("%s", h.buffers(h.hub.station.Queued()))
	case e.Origin != protocol.FromLink && h.hearsFEC && h.data != nil:
		text := bytes.ReplaceAll(bytes.ReplaceAll(e.Data, []byte(stx), []byte("?")), []byte(etx), []byte("?"))
		if e.Origin == protocol.Damaged {
			text = slices.Concat([]byte(stx), text, []byte(etx))
		}
		h.data.post(message{bytes: text})
	}
}

// deliver holds the link's data until there is a socket for it. A host that leaves a whole queue's worth counts as lost.
func (h *winmorHost) deliver(data []byte) {
	switch h.held = append(h.held, data...); {
	case h.data != nil && len(h.held) > 0:
		h.data.post(message{bytes: h.held})
		h.held = nil
	case len(h.held) > protocol.QueueLimit:
		h.commands.finish()
	}
}

// count notes some traffic, and returns that of the last minute.
func (h *winmorHost) count(bytes int) (lastMinute int) {
	now := dsp.Duration(h.hub.station.Shown().End())
	h.recentTraffic = slices.DeleteFunc(append(h.recentTraffic, traffic{now, bytes}), func(t traffic) bool { return t.bytes == 0 || now-t.at > time.Minute })
	for _, t := range h.recentTraffic {
		lastMinute += t.bytes
	}
	return lastMinute
}

func (h *winmorHost) buffers(queued int) string {
	return fmt.Sprintf("BUFFERS %d %d %d %d %d", len(h.held), h.received, queued, h.confirmed, h.count(0))
}

func winmorState(s *tnc.Station, state protocol.State) string {
	switch state {
	case protocol.Disc:
		return "DISCONNECTED"
	case protocol.IRSToISS:
		return "IRSTOISS"
	case protocol.FECSend:
		return fmt.Sprint("FEC", s.Settings().Winmor.BroadcastWidth)
	default:
		return state.String()
	}
}

func winmorBool(on bool) string { return map[bool]string{true: "True", false: "False"}[on] }
