package tcphost

import (
	"bufio"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/rdyhost"
	"heaviside/hostapi/internal/winmorhost"
	"heaviside/protocol"
	"heaviside/tnc"
)

// mostSockets counts both ports together.
const mostSockets = 32

// Server takes the hosts of one station.
type Server struct {
	Hub     *hub.Hub
	room    chan struct{}
	running sync.WaitGroup
	winmor  winmorhost.Server

	// These belong to the station's goroutine.
	hosts  []*host
	spares []*spare
}

// NewServer returns one for a hub.
func NewServer(h *hub.Hub) *Server {
	return &Server{Hub: h, room: make(chan struct{}, mostSockets), winmor: winmorhost.Server{Hub: h}}
}

// Start takes hosts from a pair of listeners until they are closed.
func (t *Server) Start(commands, data net.Listener) {
	t.running.Go(func() { t.accept(commands, t.ServeCommands) })
	t.running.Go(func() { t.accept(data, t.ServeData) })
}

// Wait returns when every listener and socket has closed.
func (t *Server) Wait() { t.running.Wait() }

func (t *Server) settings() (settings tnc.Settings) {
	t.Hub.Loop.Do(func(s *tnc.Station) { settings = s.Settings() })
	return settings
}

func (t *Server) accept(listener net.Listener, serve func(*hub.Socket) error) {
	log := t.Hub.Loop.Log()
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			log.Warn("cannot accept a host", "cause", err)
			time.Sleep(time.Second) // out of file handles, most likely
			continue
		}
		s := hub.NewSocket(conn)
		s.Remote = conn.RemoteAddr().(*net.TCPAddr).AddrPort()
		local := conn.LocalAddr().(*net.TCPAddr).AddrPort()
		if !t.settings().HostAllow.Admit(s.Remote.Addr(), local.Addr()) {
			log.Warn("refused a connection: its address is not in HOSTALLOW", "from", s.Remote)
			_ = conn.Close() // it is being turned away
			continue
		}
		select {
		case t.room <- struct{}{}:
		default:
			log.Warn("refused a connection: too many are open", "from", s.Remote, "limit", mostSockets)
			_ = conn.Close() // it is being turned away
			continue
		}
		t.running.Go(func() {
			err := t.Hub.RunSocket(s, t.Hub.Loop.Done(), serve)
			if errors.Is(err, hub.ErrBrowser) {
				log.Warn("dropped a connection", "from", s.Remote, "cause", err)
			}
			<-t.room
		})
	}
}

// ServeCommands returns when the socket has closed.
func (t *Server) ServeCommands(commands *hub.Socket) error {
	h := &host{hub: t.Hub, commands: commands}
	log := t.Hub.Loop.Log()
	log.Info("host attached", "from", commands.Remote)
	switch settings := t.settings(); {
	case settings.Air == protocol.WINMOR:
		return t.winmor.ServeCommands(commands)
	case settings.HostDialect != tnc.UsualDialect:
		return rdyhost.Serve(t.Hub, commands, settings.HostDialect == tnc.RDYWithCRC)
	}
	t.Hub.Loop.Do(func(s *tnc.Station) {
		t.hosts = append(t.hosts, h)
		t.Hub.Attach(s, h)
		t.pair(s)
	})
	defer func() { t.Hub.SaveUndelivered(append(h.held.Take(), h.HeldMail()...)) }()
	defer t.Hub.Loop.Do(func(s *tnc.Station) {
		log.Info("host gone", "from", commands.Remote)
		t.hosts = slices.DeleteFunc(t.hosts, func(other *host) bool { return other == h })
		if h.data != nil {
			h.data.Finish() // Pat leaves it open
		}
		t.Hub.Detach(s, h)
	})
	in := bufio.NewReader(commands)
	if err := hub.CheckOpening(in); err != nil {
		return err
	}
	if opening, _ := in.Peek(2); string(opening) == "C:" { // no plain command has a colon there
		h.prefixed.Store(true)
	}
	for {
		line, err := hub.ReadLine(in)
		if h.prefixed.Load() {
			line = strings.TrimPrefix(line, "C:")
		}
		switch {
		case errors.Is(err, hub.ErrLongLine):
			t.Hub.Respond(h, hub.LongLineAnswer(line))
		case err != nil:
			return err
		default:
			_, _ = t.Hub.Execute(h, line) // the host has had the reply, or the fault
		}
	}
}

// ServeData pairs a data socket with its host, and returns when it has closed.
func (t *Server) ServeData(data *hub.Socket) error {
	if t.settings().Air == protocol.WINMOR {
		return t.winmor.ServeData(data)
	}
	h := t.findHost(data)
	if h == nil {
		return nil
	}
	defer t.Hub.Loop.Do(func(s *tnc.Station) {
		if h.data == data {
			h.data = nil
			t.Hub.Release(s, h)
			t.pair(s)
		}
	})
	in := bufio.NewReader(data)
	if err := hub.CheckOpening(in); err != nil {
		return err
	}
	for {
		if h.prefixed.Load() {
			if _, err := hub.SeekPrefix(in, "D"); err != nil {
				return err
			}
		}
		block, err := hub.ReadBlock(in)
		if err != nil {
			return err
		}
		t.Hub.EnqueueOrFault(h, block, data.Closing)
	}
}
