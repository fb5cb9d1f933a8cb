package winmorhost

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

// A broadcast's text that could not be corrected lies between these (section 7.1).
const (
	stx = "\x02"
	etx = "\x03"
)

// offsetStep is how far, in hertz, the frequency offset must move before the host is told again.
const offsetStep = 2

// traffic is some bytes that crossed the link.
type traffic struct {
	at    time.Duration
	bytes int
}

// Format implements formatter.
func (h *host) Format(event protocol.Event, owns bool) {
	switch e := event.(type) {
	case protocol.AirChanged:
		h.commands.Finish()
	case protocol.StateChanged:
		h.say("NEWSTATE %s", winmorState(h.hub.Station, e.State))
		if isFree(e.State) && h.awaitsEnd {
			h.sayDisconnected()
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
			h.formatLink(event)
		}
	}
}

func (h *host) formatLink(event protocol.Event) {
	h.held.Follow(h.hub, h, event)
	switch e := event.(type) {
	case protocol.Called:
		h.say("TARGET %v", e.Target)
	case protocol.Connected:
		h.received = 0
		h.confirmed = 0
		h.offset = 0
		h.say("CONNECTED %v", e.Peer)
	case protocol.ModeChosen:
		h.mode = e.Mode
		h.say("MODE %s", e.Mode)
	case protocol.FrameHeard:
		moved := math.Abs(float64(e.Offset)-float64(h.offset)) > offsetStep
		if e.Linked && moved {
			h.offset = int(math.Round(float64(e.Offset)))
			h.say("OFFSET %d", h.offset)
		}
	case protocol.Delivered:
		h.confirmed += e.Bytes
		h.noteTraffic(e.Bytes)
	case protocol.QueueChanged:
		h.say("%s", h.buffers(e.Bytes))
	case protocol.SetAside:
		h.sayUnsent(e.Bytes)
	case protocol.Ended:
		h.sayUnsent(e.Unsent)
		h.awaitsEnd = true
		if e.Why == protocol.Unanswered {
			h.say("FAULT Connect Failure")
		}
	}
}

func (h *host) sayUnsent(bytes int) {
	for _, line := range hub.WithUnsent(bytes).Lines {
		h.hub.Send(h, line)
	}
}

func (h *host) say(format string, args ...any) { h.hub.Send(h, fmt.Sprintf(format, args...)) }

// sayDisconnected comes after the ID that follows a link, since hosts take it to mean that they can call again.
func (h *host) sayDisconnected() {
	h.awaitsEnd = false
	h.say("DISCONNECTED")
	h.hub.ToldOfEnd(h)
}

func (h *host) passOn(e protocol.Received, owns bool) {
	switch {
	case e.Origin == protocol.FromLink && owns:
		h.received += len(e.Data)
		h.noteTraffic(len(e.Data))
		h.deliver(e.Data)
		h.say("%s", h.buffers(h.hub.Station.Queued()))
	case e.Origin != protocol.FromLink && h.hearsFEC && h.data != nil:
		text := bytes.ReplaceAll(e.Data, []byte(stx), []byte("?"))
		text = bytes.ReplaceAll(text, []byte(etx), []byte("?"))
		if e.Origin == protocol.Damaged {
			text = slices.Concat([]byte(stx), text, []byte(etx))
		}
		h.data.Post(hub.Message{Bytes: text})
	}
}

// deliver holds the link's data until there is a socket for it.
func (h *host) deliver(data []byte) {
	h.held.Add(h.hub, data)
	if h.data != nil && len(h.held.Data) > 0 {
		mail := h.held.Take()
		h.data.Post(hub.Message{Bytes: mail, Mail: mail})
	}
}

// noteTraffic also forgets what no longer counts.
func (h *host) noteTraffic(bytes int) {
	h.recentTraffic = slices.DeleteFunc(h.recentTraffic, func(t traffic) bool { return !h.isRecent(t) })
	h.recentTraffic = append(h.recentTraffic, traffic{at: h.hub.Clock(), bytes: bytes})
}

func (h *host) isRecent(t traffic) bool { return h.hub.Clock()-t.at <= time.Minute }

func (h *host) bytesOfLastMinute() (bytes int) {
	for _, t := range h.recentTraffic {
		if h.isRecent(t) {
			bytes += t.bytes
		}
	}
	return bytes
}

func (h *host) buffers(queued int) string {
	held := len(h.held.Data)
	return fmt.Sprintf("BUFFERS %d %d %d %d %d", held, h.received, queued, h.confirmed, h.bytesOfLastMinute())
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

func winmorBool(on bool) string {
	if on {
		return "True"
	}
	return "False"
}
