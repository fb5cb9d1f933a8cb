package hub

import (
	"errors"
	"fmt"
	"os"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// socketPatience is how long mail may wait for a data socket before we stop taking more.
const socketPatience = 30 * time.Second

// HeldMail is a link's data that we have acknowledged, for a host that has no data socket open.
type HeldMail struct {
	Data   []byte
	since  time.Duration
	gaveUp bool // waiting for the socket, in this link
}

// Add holds more.
func (m *HeldMail) Add(h *Hub, data []byte) {
	if len(m.Data) == 0 {
		m.since = h.Clock()
	}
	m.Data = append(m.Data, data...)
}

// Take gives up all that is held.
func (m *HeldMail) Take() (data []byte) {
	data = m.Data
	m.Data = nil
	return data
}

// Follow takes the events of its host's links. It ends one whose socket does not come.
func (m *HeldMail) Follow(h *Hub, to Host, event protocol.Event) {
	if _, fresh := event.(protocol.Connected); fresh {
		go h.SaveUndelivered(m.Take()) // it must not pass for the new station's
		m.gaveUp = false
	}
	overdue := len(m.Data) > 0 && h.Clock()-m.since > socketPatience
	if !overdue || m.gaveUp {
		return
	}
	closing := h.Station.Disconnect()
	if closing {
		m.gaveUp = true
		const warning = "STATUS TROUBLE: closing the link, since no data port is open; %d bytes wait for one"
		h.Send(to, fmt.Sprintf(warning, len(m.Data)))
	}
}

// SaveUndelivered keeps mail that was acknowledged on the air, but whose host never took it.
// It is not for the station's goroutine.
func (h *Hub) SaveUndelivered(mail []byte) {
	if len(mail) == 0 {
		return
	}
	log := h.Loop.Log()
	name, err := saveIn(log.Folder(), mail)
	if err != nil {
		log.Error("cannot save received data that its host never took", "cause", err, "data", string(mail))
		return
	}
	log.Warn("saved received data that its host never took, or may not have", "bytes", len(mail), "file", name)
	h.Loop.Do(func(*tnc.Station) { h.undelivered = name })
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

// RunSocket serves a socket to its end, and saves the mail that its host is not known to have read.
func (h *Hub) RunSocket(s *Socket, over <-chan struct{}, serve func(*Socket) error) error {
	err := s.Run(over, serve)
	h.SaveUndelivered(s.ledger.undelivered())
	return err
}
