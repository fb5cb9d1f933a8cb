package hostapi

import (
	"bufio"
	"errors"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// winmorPrompt greets a host, and closes each of its commands.
const winmorPrompt = "CMD"

// winmorHost is a program that speaks the WINMOR TNC's dialect: lines on one socket, and bare data on another,
// which comes and goes with each link. Its fields belong to the station's goroutine.
type winmorHost struct {
	hub            *Hub
	commands, data *socket
	spoken         bool // until it has, it gets no news: Pat drops whatever arrives with the greeting
	hearsFEC       bool

	held          heldMail
	awaitsEnd     bool // it must be told DISCONNECTED when the station is free again
	mode          protocol.ModeName
	offset        int
	received      int // in this link
	confirmed     int // the same
	recentTraffic []traffic
}

func (h *winmorHost) takesData() bool { return h.spoken }

func (h *winmorHost) sendLine(line string) {
	if h.spoken {
		h.commands.post(message{bytes: []byte(line + "\r\n")})
	}
}

func (h *winmorHost) pttMessage(keyed bool) (message, *socket) {
	if !h.spoken {
		return message{}, nil
	}
	return message{bytes: []byte("PTT " + winmorBool(keyed) + "\r\n")}, h.commands
}

func (h *winmorHost) sendAnswer(a answer) {
	if a.text != "" {
		h.sendLine(a.text)
	}
	h.sendLine(winmorPrompt)
}

// sendData has nothing to do: narrate sends the data.
func (h *winmorHost) sendData(block) {}

// serveWinmorCommands takes one host at a time. Another finds the connection closed, which tells it so.
func (t *tcpServer) serveWinmorCommands(commands *socket) error {
	h, loop, taken := &winmorHost{hub: t.hub, commands: commands}, t.hub.loop, false
	loop.Do(func(s *tnc.Station) {
		if taken = t.winmor != nil; !taken {
			t.winmor = h
			t.hub.attach(s, h)
		}
	})
	if taken {
		loop.Log().Warn("refused a connection: WINMOR takes one host at a time", "from", commands.remote)
		return nil
	}
	defer func() { t.hub.saveUndelivered(h.held.take()) }()
	defer loop.Do(func(s *tnc.Station) {
		loop.Log().Info("host gone", "from", commands.remote)
		if t.winmor = nil; h.data != nil {
			h.data.finish()
		}
		t.hub.detach(s, h)
	})
	commands.post(message{bytes: []byte(winmorPrompt + "\r\n")})
	in := bufio.NewReader(commands)
	if err := checkOpening(in); err != nil {
		return err
	}
	loop.Do(func(s *tnc.Station) {
		h.spoken = true
		t.hub.review(s)
	})
	for {
		switch line, err := readLine(in); {
		case errors.Is(err, errLongLine):
			loop.Do(func(*tnc.Station) { t.hub.answer(h, longLineAnswer(line)) })
		case err != nil:
			return err
		default:
			_, _ = t.hub.execute(h, strings.Trim(line, "\x00")) // BPQ32 sends a NUL after some lines. The host has had any fault.
		}
	}
}

// serveWinmorData passes bytes on as they come. Closing this socket does not end the link.
func (t *tcpServer) serveWinmorData(data *socket) error {
	var h *winmorHost
	// The two sockets may open in either order.
	for deadline := time.Now().Add(pairingTime); h == nil; {
		t.hub.loop.Do(func(s *tnc.Station) { h = t.pairWinmor(s, data) })
		if h == nil && (time.Now().After(deadline) || !pause(queueRetry, data.closing)) {
			return nil
		}
	}
	defer t.hub.loop.Do(func(*tnc.Station) {
		if h.data == data {
			h.data = nil
		}
	})
	in := bufio.NewReader(data)
	if err := checkOpening(in); err != nil {
		return err
	}
	for block := make([]byte, in.Size()); ; {
		n, err := in.Read(block)
		if err != nil {
			return err
		}
		t.hub.enqueueOrFault(h, block[:n], data.closing)
	}
}

// pairWinmor gives the host a data socket, and returns it if it can take one. A link's is never replaced.
func (t *tcpServer) pairWinmor(s *tnc.Station, data *socket) *winmorHost {
	h := t.winmor
	if h == nil || !sameAddress(h.commands, data) || h.data != nil && s.State().Engaged() {
		return nil
	}
	if h.data != nil {
		h.data.finish()
	}
	h.data = data
	h.deliver(nil)
	return h
}
