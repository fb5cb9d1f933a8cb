package hostapi

import (
	"errors"
	"fmt"
	"os"
	"time"

	"heaviside/protocol"
)

// socketPatience is how long mail may wait for a data socket before we stop taking more.
const socketPatience = 30 * time.Second

// heldMail is a link's data that we have acknowledged, for a host that has no data socket open.
type heldMail struct {
	data  []byte
	since time.Duration
	given bool // up on the socket, in this link
}

func (m *heldMail) add(h *Hub, data []byte) {
	if len(m.data) == 0 {
		m.since = h.clock()
	}
	m.data = append(m.data, data...)
}

func (m *heldMail) take() (data []byte) {
	data, m.data = m.data, nil
	return data
}

// follow takes the events of its host's links. It ends one whose socket does not come.
func (m *heldMail) follow(h *Hub, to host, event protocol.Event) {
	if _, fresh := event.(protocol.Connected); fresh {
		go h.saveUndelivered(m.take()) // it must not pass for the new station's
		m.given = false
	}
	if len(m.data) > 0 && !m.given && h.clock()-m.since > socketPatience && h.station.Disconnect() {
		m.given = true
		h.send(to, fmt.Sprintf("STATUS TROUBLE: closing the link, since no data port is open; %d bytes wait for one", len(m.data)))
	}
}

// saveUndelivered keeps mail that was acknowledged on the air, but whose host never took it. It is not for the station's goroutine.
func (h *Hub) saveUndelivered(mail []byte) {
	if len(mail) == 0 {
		return
	}
	log := h.loop.Log()
	if name, err := saveIn(log.Folder(), mail); err == nil {
		log.Warn("saved received data that its host never took", "bytes", len(mail), "file", name)
	} else {
		log.Error("cannot save received data that its host never took", "cause", err, "data", string(mail))
	}
}

func saveIn(folder string, mail []byte) (name string, err error) {
	if folder == "" {
		return "", errors.New("there is no log folder")
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, time.Now().Format("undelivered-2006-01-02-150405-*.bin"))
	if err != nil {
		return "", err
	}
	_, err = file.Write(mail)
	return file.Name(), errors.Join(err, file.Close())
}

// runSocket serves a socket to its end, and saves the mail that it could not write.
func (h *Hub) runSocket(s *socket, over <-chan struct{}, serve func(*socket) error) error {
	err := s.run(over, serve)
	h.saveUndelivered(s.undelivered())
	return err
}
