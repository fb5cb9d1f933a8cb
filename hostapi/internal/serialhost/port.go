// Package serialhost takes hosts on a serial port: in text mode, in ARDOP's host mode, and as a Pactor modem.
package serialhost

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/rdyhost"

	"go.bug.st/serial"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc"
)

const (
	// lookEvery is how often the port is looked at for a host.
	lookEvery = 100 * time.Millisecond
	// reopenEvery is how often a port that will not open is tried.
	reopenEvery = 2 * time.Second
)

// serialLine is an open port, and what lasts from text mode to host mode and back. It belongs to the line's goroutine.
type serialLine struct {
	*hub.Socket
	hub *hub.Hub

	prompt    string
	afterCR   bool
	emulating bool // a Pactor modem
	traffic   HostChannel
}

// ServeLine returns when the line fails or is finished.
func ServeLine(h *hub.Hub, s *hub.Socket, dialect tnc.Dialect) error {
	if dialect != tnc.UsualDialect {
		return rdyhost.Serve(h, s, dialect == tnc.RDYWithCRC)
	}
	line := &serialLine{Socket: s, hub: h, prompt: usualPrompt, traffic: usualTraffic}
	in := bufio.NewReader(s)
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
		mode.personality = &native{polled: polled{line: l}}
		mode.echoed = ToggleBit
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
		return OfferTerminal(name)
	}
	return realPort(settings), nil
}

// Serve takes hosts on the port that the settings name, if any, until the station stops.
// It follows changes to them, and opens the port again when it has been unplugged.
func Serve(h *hub.Hub) {
	changed := make(chan struct{}, 1)
	h.Loop.Do(func(s *tnc.Station) {
		s.Observe(func(event protocol.Event) {
			e, isChange := event.(protocol.SettingChanged)
			if isChange && strings.HasPrefix(e.Name, "SERIAL") && len(changed) == 0 {
				changed <- struct{}{}
			}
		})
	})
	for {
		var settings tnc.SerialHost
		running := h.Loop.Do(func(s *tnc.Station) {
			settings = s.Settings().SerialHost
			h.SerialTrouble = nil
			if len(changed) > 0 {
				<-changed
			}
		})
		if !running {
			return
		}
		serveUntil(h, settings, changed)
	}
}

func serveUntil(h *hub.Hub, settings tnc.SerialHost, changed <-chan struct{}) {
	over := make(chan struct{})
	var serving sync.WaitGroup
	defer serving.Wait()
	defer close(over)
	if settings.Port != "" {
		serving.Go(func() { keepOpen(h, settings, over) })
	}
	select {
	case <-changed:
	case <-h.Loop.Done():
		if settings.Port != "" {
			time.Sleep(hub.LastWords) // for the host to poll
		}
	}
}

func keepOpen(h *hub.Hub, settings tnc.SerialHost, over <-chan struct{}) {
	port, err := openPortal(settings)
	for err != nil {
		noteSerial(h, settings.Port, err)
		if !hub.Pause(reopenEvery, over) {
			return
		}
		port, err = openPortal(settings)
	}
	defer port.Close() //nolint:errcheck // it is being given up
	h.Loop.Log().Info("taking hosts on a serial port", "port", settings.Port)
	serve := func(s *hub.Socket) error { return ServeLine(h, s, settings.Dialect) }
	var wait time.Duration
	for hub.Pause(wait, over) {
		conn, err := port.open()
		wait = lookEvery
		if errors.Is(err, errNobody) {
			continue
		}
		noteSerial(h, settings.Port, err)
		if err != nil {
			wait = reopenEvery
			continue
		}
		_ = h.RunSocket(hub.NewSocket(conn), over, serve) // however it ended, start afresh
	}
}

// noteSerial logs a failure once, and keeps it for the panel.
func noteSerial(h *hub.Hub, port string, err error) {
	if err != nil {
		err = fmt.Errorf("cannot open %s for hosts: %w", port, err)
	}
	h.Loop.Do(func(*tnc.Station) {
		if err != nil && h.SerialTrouble == nil {
			h.Loop.Log().Error(err.Error())
		}
		h.SerialTrouble = err
	})
}
