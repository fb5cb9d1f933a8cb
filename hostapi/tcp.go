package hostapi

import (
	"bufio"
	"cmp"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

const (
	// mostSockets counts both ports together.
	mostSockets = 32
	// monitorPause keeps monitored blocks apart: ARIM takes one block from each read and drops the rest.
	monitorPause = 100 * time.Millisecond
)

type tcpServer struct {
	hub     *Hub
	room    chan struct{}
	running sync.WaitGroup

	// These belong to the station's goroutine.
	hosts  []*tcpHost
	spares []*spare
	winmor *winmorHost
}

// tcpHost is a command socket and the data socket that goes with it.
type tcpHost struct {
	hub            *Hub
	commands, data *socket
	held           heldMail
	prefixed       atomic.Bool // it speaks as the specification of 2017 says
}

func (h *tcpHost) frame(line string) message {
	if h.prefixed.Load() {
		line = "c:" + strings.NewReplacer("c:", "c;", "C:", "C;").Replace(strings.TrimSpace(line)) // the prefixes may not recur
	}
	return message{bytes: []byte(line + "\r")}
}

func (h *tcpHost) sendLine(line string) { h.commands.post(h.frame(line)) }

func (h *tcpHost) pttMessage(keyed bool) (message, *socket) {
	return h.frame(pttLine(keyed)), h.commands
}

// sendAnswer answers every command of a prefixed host, as its specification says.
func (h *tcpHost) sendAnswer(a answer) {
	if h.prefixed.Load() {
		h.sendLine(cmp.Or(strings.Replace(a.text, a.name+" now ", a.name+" NOW ", 1), a.name))
	} else if a.text != "" {
		h.sendLine(a.text)
	}
}

func (h *tcpHost) takesData() bool { return h.data != nil }

// takeSocket passes on the mail that has waited for it, in blocks no larger than a frame's, as Pat needs.
func (h *tcpHost) takeSocket(data *socket) {
	h.data = data
	for mail := range slices.Chunk(h.held.take(), 1024) {
		h.sendData(block{tagARQ, mail, true})
	}
}

func (h *tcpHost) sendData(b block) {
	if h.data == nil {
		h.held.add(h.hub, b.ifMail())
		return
	}
	m := message{bytes: dataBlock(b.tag, b.data), mail: b.ifMail()}
	if h.prefixed.Load() {
		m.bytes = append([]byte("d:"), m.bytes...)
	}
	if b.tag != tagARQ {
		m.pause = monitorPause
	}
	h.data.post(m)
}

// follow lets the host go when the protocol changes, since it has the wrong dialect.
func (h *tcpHost) follow(event protocol.Event, owns bool) {
	if _, changed := event.(protocol.AirChanged); changed {
		h.commands.finish()
	} else if owns {
		h.held.follow(h.hub, h, event)
	}
}

func (t *tcpServer) settings() (settings tnc.Settings) {
	t.hub.loop.Do(func(s *tnc.Station) { settings = s.Settings() })
	return settings
}

func (t *tcpServer) accept(listener net.Listener, serve func(*socket) error) {
	log := t.hub.loop.Log()
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			log.Warn("cannot accept a host", "cause", err)
			time.Sleep(time.Second) // out of file handles, most likely
			continue
		}
		s := newSocket(conn)
		s.remote = conn.RemoteAddr().(*net.TCPAddr).AddrPort()
		if !t.settings().HostAllow.Admit(s.remote.Addr(), conn.LocalAddr().(*net.TCPAddr).AddrPort().Addr()) {
			log.Warn("refused a connection: its address is not in HOSTALLOW", "from", s.remote)
			_ = conn.Close() // it is being turned away
			continue
		}
		select {
		case t.room <- struct{}{}:
		default:
			log.Warn("refused a connection: too many are open", "from", s.remote, "limit", mostSockets)
			_ = conn.Close() // it is being turned away
			continue
		}
		t.running.Go(func() {
			if err := t.hub.runSocket(s, t.hub.loop.Done(), serve); errors.Is(err, errBrowser) {
				log.Warn("dropped a connection", "from", s.remote, "cause", err)
			}
			<-t.room
		})
	}
}

func (t *tcpServer) serveCommands(commands *socket) error {
	h, log := &tcpHost{hub: t.hub, commands: commands}, t.hub.loop.Log()
	log.Info("host attached", "from", commands.remote)
	switch settings := t.settings(); {
	case settings.Air == protocol.WINMOR:
		return t.serveWinmorCommands(commands)
	case settings.HostDialect != tnc.UsualDialect:
		return t.hub.serveRDY(commands, settings.HostDialect == tnc.RDYWithCRC)
	}
	t.hub.loop.Do(func(s *tnc.Station) {
		t.hosts = append(t.hosts, h)
		t.hub.attach(s, h)
		t.pair(s)
	})
	defer func() { t.hub.saveUndelivered(h.held.take()) }()
	defer t.hub.loop.Do(func(s *tnc.Station) {
		log.Info("host gone", "from", commands.remote)
		t.hosts = slices.DeleteFunc(t.hosts, func(other *tcpHost) bool { return other == h })
		if h.data != nil {
			h.data.finish() // Pat leaves it open
		}
		t.hub.detach(s, h)
	})
	in := bufio.NewReader(commands)
	if err := checkOpening(in); err != nil {
		return err
	}
	if opening, _ := in.Peek(2); string(opening) == "C:" { // no plain command has a colon there
		h.prefixed.Store(true)
	}
	for {
		line, err := readLine(in)
		if h.prefixed.Load() {
			line = strings.TrimPrefix(line, "C:")
		}
		switch {
		case errors.Is(err, errLongLine):
			t.hub.answer(h, longLineAnswer(line))
		case err != nil:
			return err
		default:
			_, _ = t.hub.execute(h, line) // the host has had the reply, or the fault
		}
	}
}

func (t *tcpServer) serveData(data *socket) error {
	if t.settings().Air == protocol.WINMOR {
		return t.serveWinmorData(data)
	}
	h := t.findHost(data)
	if h == nil {
		return nil
	}
	defer t.hub.loop.Do(func(s *tnc.Station) {
		if h.data == data {
			h.data = nil
			t.hub.release(s, h)
			t.pair(s)
		}
	})
	in := bufio.NewReader(data)
	if err := checkOpening(in); err != nil {
		return err
	}
	for {
		if h.prefixed.Load() {
			if _, err := seekPrefix(in, "D"); err != nil {
				return err
			}
		}
		block, err := readBlock(in)
		if err != nil {
			return err
		}
		t.hub.enqueueOrFault(h, block, data.closing)
	}
}
