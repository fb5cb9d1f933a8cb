package link

import (
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// heardAsReceiver follows rules 6 and 7.
func (s *session) heardAsReceiver(r winmor.Reception) {
	l := s.link
	if r.Type == winmor.ACK {
		return // a late one, from before the turnover
	}
	s.untouched = s.untouched && r.Type == winmor.ID
	if r.Type.Mode() == nil {
		s.sender.gears.onControl(r.Measured.SNR)
	}
	drained := r.Is(winmor.Idle) || r.Is(winmor.Over)
	autoBreak := drained && l.core.Settings.AutoBreak && l.core.Queue.Size() > 0
	switch {
	case r.Is(winmor.Break), r.Type == winmor.ID: // the one has missed our ACK, and the other is rule 6.7
		s.acknowledge(r, 0)
	case drained && len(s.inbox.early) > 0: // it takes for delivered a packet that we never had
		s.end(protocol.OutOfStep, replyDelay)
	case s.turnWanted, r.Is(winmor.Over), autoBreak:
		s.askTurn(r)
	case drained:
		s.enter(protocol.IRS)
		s.acknowledge(r, 0)
	case r.Is(winmor.RequestPSN):
		s.enter(protocol.IRSShift)
		s.acknowledge(r, winmor.Code(s.inbox.rewind()))
	case r.Type.Mode() != nil:
		s.enter(protocol.IRS)
		s.heardData(r)
	}
}

func (s *session) heardData(r winmor.Reception) {
	var bits winmor.Code
	for i, p := range r.Packets {
		if p.Failed {
			continue
		}
		if held := s.inbox.accept(p); held {
			bits |= winmor.CarrierBit(i, len(r.Packets))
		}
	}
	if data := s.inbox.takeInOrder(); len(data) > 0 {
		s.progress = s.link.core.Now
		s.link.core.Emit(protocol.Received{Origin: protocol.FromLink, Data: data})
	}
	s.acknowledge(r, bits)
}

func (s *session) askTurn(r winmor.Reception) {
	s.turnWanted = false
	s.answer = nil
	s.link.next = s.link.after(r, replyDelay)
	s.ask(s.control(winmor.Break))
	s.enter(protocol.IRSToISS)
	s.link.core.Emit(protocol.TurnRequested{})
}

// heardWhileBreaking follows rules 1.1 and 1.2.
func (s *session) heardWhileBreaking(r winmor.Reception) {
	switch {
	case r.Type != winmor.ACK:
		s.link.next = s.link.after(r, replyDelay) // the peer is listening now
	case r.Code == 0 && s.asked > 0:
		s.answered(r)
		s.enter(protocol.ISS)
	}
}

// inbox puts packets back in order.
type inbox struct {
	next  winmor.PSN
	early map[winmor.PSN][]byte
}

// accept stores a packet that lies in the window. It returns whether the packet is now ours, or was already.
func (in *inbox) accept(p winmor.Packet) bool {
	ahead := p.PSN.Since(in.next)
	if ahead >= 0 && ahead < winmor.Window {
		if in.early == nil {
			in.early = map[winmor.PSN][]byte{}
		}
		in.early[p.PSN] = p.Data
	}
	return ahead >= -winmor.Window && ahead < winmor.Window
}

// takeInOrder gives up the data that no missing packet comes before.
func (in *inbox) takeInOrder() (data []byte) {
	for {
		more, found := in.early[in.next]
		if !found {
			return data
		}
		delete(in.early, in.next)
		data = append(data, more...)
		in.next = in.next.Add(1)
	}
}

// rewind drops what came early, since the sender will cut it afresh, and returns the last PSN in order.
func (in *inbox) rewind() winmor.PSN {
	clear(in.early)
	return in.next.Add(-1)
}
