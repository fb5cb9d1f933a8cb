// Package winmorhost speaks the WINMOR TNC's dialect over TCP.
package winmorhost

import (
	"bufio"
	"errors"
	"strings"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

// winmorPrompt greets a host, and closes each of its commands.
const winmorPrompt = "CMD"

// host is a program that speaks the WINMOR TNC's dialect: lines on one socket, and bare data on another,
// which comes and goes with each link. Its fields belong to the station's goroutine.
type host struct {
	hub.Sequence
	hub            *hub.Hub
	commands, data *hub.Socket
	spoken         bool // until it has, it gets no notifications: Pat drops whatever arrives with the greeting
	hearsFEC       bool

	held          hub.HeldMail
	awaitsEnd     bool // it must be told DISCONNECTED when the station is free again
	mode          protocol.ModeName
	offset        int
	received      int // in this link
	confirmed     int // the same
	recentTraffic []traffic
}

func (h *host) TakesData() bool { return h.spoken }

func (h *host) UnreadMail() int {
	if h.data == nil {
		return 0
	}
	return h.data.UnreadMail()
}

func (h *host) HasUnreadLines() bool { return h.commands.HasUnread() }

// Hurry has nothing to do: this dialect's data is written as it comes.
func (h *host) Hurry() {}

func (h *host) SendLine(line string) {
	if h.spoken {
		h.commands.Post(hub.Message{Bytes: []byte(line + "\r\n")})
	}
}

func (h *host) PTTMessage(keyed bool) (hub.Message, *hub.Socket) {
	if !h.spoken {
		return hub.Message{}, nil
	}
	return hub.Message{Bytes: []byte("PTT " + winmorBool(keyed) + "\r\n")}, h.commands
}

func (h *host) SendAnswer(a hub.Answer) {
	if a.Text != "" {
		h.SendLine(a.Text)
	}
	h.SendLine(winmorPrompt)
}

// SendData has nothing to do: Format sends the data.
func (h *host) SendData(hub.Block) {}

// Server takes WINMOR's hosts from the two ports.
type Server struct {
	Hub  *hub.Hub
	host *host // it belongs to the station's goroutine
}

// ServeCommands takes one host at a time. Another finds the connection closed, which tells it so.
func (t *Server) ServeCommands(commands *hub.Socket) error {
	h := &host{hub: t.Hub, commands: commands}
	loop := t.Hub.Loop
	taken := false
	loop.Do(func(s *tnc.Station) {
		taken = t.host != nil
		if !taken {
			t.host = h
			t.Hub.Attach(s, h)
		}
	})
	if taken {
		loop.Log().Warn("refused a connection: WINMOR takes one host at a time", "from", commands.Remote)
		return nil
	}
	defer func() { t.Hub.SaveUndelivered(append(h.held.Take(), h.HeldMail()...)) }()
	defer loop.Do(func(s *tnc.Station) {
		loop.Log().Info("host gone", "from", commands.Remote)
		t.host = nil
		if h.data != nil {
			h.data.Finish()
		}
		t.Hub.Detach(s, h)
	})
	commands.Post(hub.Message{Bytes: []byte(winmorPrompt + "\r\n")})
	in := bufio.NewReader(commands)
	if err := hub.CheckOpening(in); err != nil {
		return err
	}
	loop.Do(func(s *tnc.Station) {
		h.spoken = true
		t.Hub.Review(s)
	})
	for {
		switch line, err := hub.ReadLine(in); {
		case errors.Is(err, hub.ErrLongLine):
			loop.Do(func(*tnc.Station) { t.Hub.Respond(h, hub.LongLineAnswer(line)) })
		case err != nil:
			return err
		default:
			line = strings.Trim(line, "\x00") // BPQ32 sends a NUL after some lines
			_, _ = t.Hub.Execute(h, line)     // the host has had any fault
		}
	}
}

// ServeData passes bytes on as they come. Closing this socket does not end the link.
func (t *Server) ServeData(data *hub.Socket) error {
	h := t.findHost(data)
	if h == nil {
		return nil
	}
	defer t.Hub.Loop.Do(func(*tnc.Station) {
		if h.data == data {
			h.data = nil
		}
	})
	in := bufio.NewReader(data)
	if err := hub.CheckOpening(in); err != nil {
		return err
	}
	block := make([]byte, in.Size())
	for {
		n, err := in.Read(block)
		if err != nil {
			return err
		}
		t.Hub.EnqueueOrFault(h, block[:n], data.Closing)
	}
}

// findHost keeps trying for a while, since the two sockets may open in either order. It returns nil if no host comes.
func (t *Server) findHost(data *hub.Socket) (h *host) {
	deadline := time.Now().Add(hub.PairingTime)
	for {
		t.Hub.Loop.Do(func(s *tnc.Station) { h = t.pairWinmor(s, data) })
		if h != nil {
			return h
		}
		if time.Now().After(deadline) || !hub.Pause(hub.RetryInterval, data.Closing) {
			return nil
		}
	}
}

// pairWinmor gives the host a data socket, and returns it if it can take one. A link's is never replaced.
func (t *Server) pairWinmor(s *tnc.Station, data *hub.Socket) *host {
	h := t.host
	if h == nil || !hub.SameAddress(h.commands, data) {
		return nil
	}
	if h.data != nil && s.State().Engaged() {
		return nil
	}
	if h.data != nil {
		h.data.Finish()
	}
	h.data = data
	h.deliver(nil)
	return h
}
