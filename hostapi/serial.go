package hostapi

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"go.bug.st/serial"

	"heaviside/rig"
	"heaviside/tnc"
)

const (
	// usualPollPatience outlasts the five tries, two seconds apart, that hosts give a frame.
	usualPollPatience = 15 * time.Second
	// lookEvery is how often the port is looked for, and its settings looked at.
	lookEvery = 100 * time.Millisecond
	// reopenEvery is how often a port that will not open is tried.
	reopenEvery = 2 * time.Second
)

// serialLine is an open port, and what lasts from text mode to host mode and back. It belongs to the line's goroutine.
type serialLine struct {
	*socket
	hub *Hub

	prompt    string
	afterCR   bool
	emulating bool // a Pactor modem
	traffic   hostChannel
}

// serveLine returns when the line fails or is finished.
func (h *Hub) serveLine(s *socket, dialect tnc.Dialect) error {
	if dialect != tnc.UsualDialect {
		return h.serveRDY(s, dialect == tnc.RDYWithCRC)
	}
	line, in := &serialLine{socket: s, hub: h, prompt: usualPrompt, traffic: usualTraffic}, bufio.NewReader(s)
	for {
		mode, err := (&terminal{serialLine: line}).serve(in)
		if err == nil {
			err = mode.serve(in)
		}
		if err != nil {
			return err
		}
	}
}

// hostMode leaves the toggle out of a Pactor modem's replies, since its hosts compare the whole code.
func (l *serialLine) hostMode(sealed bool) *hostMode {
	mode := &hostMode{serialLine: l, sealed: sealed}
	if l.emulating {
		mode.personality = &pactor{polled: polled{line: l}, traffic: l.traffic}
	} else {
		mode.personality, mode.echoed = &native{polled: polled{line: l}}, toggleBit
	}
	return mode
}

// portal is a port that hosts come to, one after another.
type portal interface {
	// open returns errNobody while it can tell that no host is there.
	open() (io.ReadWriteCloser, error)
	io.Closer
}

var errNobody = errors.New("no host has opened the port")

type realPort tnc.SerialHost

func (p realPort) Close() error { return nil }

func (p realPort) open() (io.ReadWriteCloser, error) {
	return rig.OpenSerial(p.Port, &serial.Mode{BaudRate: p.Baud})
}

func openPortal(settings tnc.SerialHost) (portal, error) {
	if kind, name, _ := strings.Cut(settings.Port, ":"); strings.EqualFold(kind, "PTY") {
		return offerTerminal(name)
	}
	return realPort(settings), nil
}

// ServeSerial takes hosts on the port that the settings name, if any, until the station stops.
// It follows changes to them, and opens the port again when it has been unplugged.
func (h *Hub) ServeSerial() {
	for running := true; running; {
		var settings tnc.SerialHost
		running = h.loop.Do(func(s *tnc.Station) { settings, h.serialTrouble = s.Settings().SerialHost, nil })
		over := make(chan struct{})
		var serving sync.WaitGroup
		if settings.Port != "" {
			serving.Go(func() { h.keepOpen(settings, over) })
		}
		for now := settings; running && now == settings; {
			pause(5*lookEvery, h.loop.Done())
			running = h.loop.Do(func(s *tnc.Station) { now = s.Settings().SerialHost })
		}
		if !running && settings.Port != "" {
			time.Sleep(lastWords) // for the host to poll
		}
		close(over)
		serving.Wait()
	}
}

func (h *Hub) keepOpen(settings tnc.SerialHost, over <-chan struct{}) {
	port, err := openPortal(settings)
	for ; err != nil; port, err = openPortal(settings) {
		if h.noteSerial(settings.Port, err); !pause(reopenEvery, over) {
			return
		}
	}
	defer port.Close() //nolint:errcheck // it is being given up
	h.loop.Log().Info("taking hosts on a serial port", "port", settings.Port)
	for wait := time.Duration(0); pause(wait, over); {
		conn, err := port.open()
		if wait = lookEvery; errors.Is(err, errNobody) {
			continue
		}
		if h.noteSerial(settings.Port, err); err != nil {
			wait = reopenEvery
			continue
		}
		_ = h.runSocket(newSocket(conn), over, func(s *socket) error { return h.serveLine(s, settings.Dialect) }) // however it ended, start afresh
	}
}

// noteSerial logs a failure once, and keeps it for the panel.
func (h *Hub) noteSerial(port string, err error) {
	if err != nil {
		err = fmt.Errorf("cannot open %s for hosts: %w", port, err)
	}
	h.loop.Do(func(*tnc.Station) {
		if err != nil && h.serialTrouble == nil {
			h.loop.Log().Error(err.Error())
		}
		h.serialTrouble = err
	})
}
