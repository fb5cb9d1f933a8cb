package hub

import (
	"errors"
	"fmt"
	"math"

	"heaviside/dsp"
	"heaviside/rig"
	"heaviside/tnc"
)

// operator is the person at the panel, who is one more host.
type operator struct {
	answering bool
	log       *tnc.Log
}

// The panel follows the station's events, so it needs no lines.
func (o *operator) SendLine(string)   {}
func (o *operator) SendAnswer(Answer) {}

// SendData logs the operator's mail, since there may be no panel to show it.
func (o *operator) SendData(b Block) {
	if b.Mail {
		o.log.Info("received", "text", string(b.Data))
	}
}

func (o *operator) TakesData() bool { return o.answering }

// Command runs a line for the operator, who can steer a host's link but not add to it. It returns the reply.
func (h *Hub) Command(line string) (string, error) { return h.Execute(h.operator, line) }

// Say sends the operator's data in their link, or with no link broadcasts it.
func (h *Hub) Say(data []byte) error {
	err := ErrStopped
	h.Loop.Do(func(s *tnc.Station) {
		h.approach()
		if !s.State().Engaged() && s.Queued() > 0 {
			err = errors.New("a host program's data is waiting to be sent")
			return
		}
		err = h.claimForData(s, h.operator)
		if err != nil {
			return
		}
		err = s.Enqueue(data)
		if err == nil && !s.State().Engaged() {
			err = s.StartBroadcast()
			if err != nil {
				s.Purge()
			}
		}
	})
	return err
}

// Answer says whether the operator takes the calls that no host program is there for.
func (h *Hub) Answer(answering bool) {
	h.Loop.Do(func(s *tnc.Station) {
		h.operator.answering = answering
		h.Review(s)
	})
}

// tuneRange is the limit, in hertz, that the specification puts on TUNE.
const tuneRange = 1200

// Tune moves the dial, so that what is now offset from the centre comes to lie on it.
// Hosts are asked to, and under radio control we do it ourselves.
func (h *Hub) Tune(offset dsp.Hz) error {
	offset = min(max(offset, -tuneRange), tuneRange)
	by := rig.Hertz(math.Round(float64(offset)))
	err := ErrStopped
	h.Loop.Do(func(s *tnc.Station) {
		err = s.MayNudgeDial()
		if err != nil {
			return
		}
		for _, to := range h.hosts {
			h.Send(to, fmt.Sprintf("TUNE %d", by))
		}
	})
	if err != nil {
		return fmt.Errorf("the dial is not moved: %w", err)
	}
	dial, err := h.Loop.Radio().Frequency()
	if errors.Is(err, rig.ErrNoControl) {
		return nil
	}
	if err != nil {
		return err
	}
	err = h.Loop.Radio().Apply(rig.Change{Feature: rig.Frequency, Value: int64(dial + by)})
	if err != nil {
		return err
	}
	h.Loop.Do(func(s *tnc.Station) { s.SetDial(dial+by, true) })
	return nil
}

// Company is who is using the station.
type Company struct {
	Hosts         int
	OperatorOwns  bool  // the link, or the last one
	SerialTrouble error // why hosts cannot be taken on the serial port
	// Undelivered is the file that has mail which a host never took, from when it is saved until the next link.
	Undelivered string
}

// Company must be called on the station's goroutine.
func (h *Hub) Company() Company {
	return Company{
		Hosts:         len(h.hosts) - 1, // all but the operator
		OperatorOwns:  h.Owner == h.operator,
		SerialTrouble: h.SerialTrouble,
		Undelivered:   h.undelivered,
	}
}
