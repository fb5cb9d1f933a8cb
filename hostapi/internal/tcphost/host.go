// Package tcphost takes hosts on a pair of TCP ports.
// It speaks today's dialect and the prefixed one of 2017, and hands the rest on.
package tcphost

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
)

// monitorPause gives ARIM time to act on each monitored block.
const monitorPause = 100 * time.Millisecond

// host is a command socket and the data socket that goes with it.
type host struct {
	hub.Sequence
	hub            *hub.Hub
	commands, data *hub.Socket
	held           hub.HeldMail
	prefixed       atomic.Bool // it speaks as the specification of 2017 says
}

// prefixSpoiler keeps the prefix from recurring within a line, where it would start another.
var prefixSpoiler = strings.NewReplacer("c:", "c;", "C:", "C;")

func (h *host) frame(line string) hub.Message {
	if h.prefixed.Load() {
		line = "c:" + prefixSpoiler.Replace(strings.TrimSpace(line))
	}
	return hub.Message{Bytes: []byte(line + "\r")}
}

func (h *host) SendLine(line string) { h.commands.Post(h.frame(line)) }

func (h *host) PTTMessage(keyed bool) (hub.Message, *hub.Socket) {
	return h.frame(hub.PTTLine(keyed)), h.commands
}

// SendAnswer answers every command of a prefixed host, as its specification says.
func (h *host) SendAnswer(a hub.Answer) {
	if h.prefixed.Load() {
		text := strings.Replace(a.Text, a.Name+" now ", a.Name+" NOW ", 1)
		h.SendLine(cmp.Or(text, a.Name))
	} else if a.Text != "" {
		h.SendLine(a.Text)
	}
}

func (h *host) TakesData() bool { return h.data != nil }

func (h *host) IsBehind() bool {
	if len(h.held.Data) > hub.MostBehind {
		return true
	}
	return h.data != nil && h.data.IsBehind()
}

func (h *host) UnreadMail() int {
	if h.data == nil {
		return 0
	}
	return h.data.UnreadMail()
}

func (h *host) HasUnreadLines() bool { return h.commands.HasUnread() }

func (h *host) Hurry() {
	if h.data != nil {
		h.data.Hurry()
	}
}

// takeSocket passes on the mail that has waited for it.
func (h *host) takeSocket(data *hub.Socket) {
	h.data = data
	h.SendData(hub.Block{Tag: hub.TagARQ, Data: h.held.Take(), Mail: true})
}

func (h *host) SendData(b hub.Block) {
	frame := func(data []byte) []byte {
		if h.prefixed.Load() {
			return append([]byte("d:"), hub.DataBlock(b.Tag, data)...)
		}
		return hub.DataBlock(b.Tag, data)
	}
	switch {
	case h.data == nil:
		h.held.Add(h.hub, b.IfMail())
	case b.Mail && len(b.Data) > 0:
		h.data.Post(hub.Message{Mail: b.Data, Frame: frame})
	case !b.Mail:
		for part := range slices.Chunk(b.Data, hub.LargestBlock) {
			h.data.Post(hub.Message{Bytes: frame(part), Alone: true, Pause: pauseAfter(b)})
		}
	}
}

func pauseAfter(b hub.Block) time.Duration {
	if b.Tag == hub.TagARQ {
		return 0
	}
	return monitorPause
}

// Follow lets the host go when the protocol changes, since it has the wrong dialect.
func (h *host) Follow(event protocol.Event, owns bool) {
	if _, changed := event.(protocol.AirChanged); changed {
		h.commands.Finish()
	} else if owns {
		h.held.Follow(h.hub, h, event)
	}
}
