package link

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/internal/linktest"
)

// The model's phases once it is connected.
const (
	sending = connected + iota
	receiving
	breaking
)

// legacyPeer is a model of the stations already on the air, with each of their known quirks:
//   - it drops and acknowledges any frame whose type equals the last one delivered, even from an earlier turn;
//   - it keeps the good blocks of a failed frame, and splices them into the next frame of that type;
//   - it sits out its timer after a NAK, and starts a turn with either parity;
//   - it may answer the handshake with BREAK, and its first END has no session;
//   - its ConAck reports a small part of the leader.
type legacyPeer struct {
	call   protocol.CallSign
	random *rand.Rand
	now    protocol.Time
	events []protocol.Event

	linked, sending bool
	phase           phase
	session         ardop.Session
	next            ardop.Frame
	due             protocol.Time
	tries           int // of next, if it is repeated
	progress        protocol.Time

	queue    []byte
	ladder   []rung
	rung     int
	streak   int
	odd      bool
	lastType ardop.Type
	truth    []byte // what the frame being heard really held
	keptType ardop.Type
	kept     map[int][]byte
}

// newAirWithLegacy has the model answer to callB.
func newAirWithLegacy(random *rand.Rand) (w *air, a, b *station) {
	w = &air{linktest.NewAir(idealModem{}, 12)}
	return w, w.add(callA), &station{seat: w.Join(&legacyPeer{call: callB, random: random, due: linkcore.Never})}
}

func (p *legacyPeer) Cancelled() bool { return false }

func (p *legacyPeer) Events() []protocol.Event {
	events := p.events
	p.events = nil
	return events
}

func (p *legacyPeer) State() protocol.State {
	if p.linked {
		return protocol.ISS
	}
	return protocol.Disc
}

func (p *legacyPeer) Enqueue(data []byte) error {
	p.queue = append(p.queue, data...)
	return nil
}

func (p *legacyPeer) Call(target protocol.CallSign, tries int) error {
	p.linked, p.phase, p.session, p.progress = true, calling, ardop.SessionOf(p.call, target), p.now
	p.next, p.due, p.tries = ardop.Frame{Header: sessionless(0x34), Caller: p.call, Target: target}, p.now, tries
	return nil
}

func (p *legacyPeer) Disconnect() bool {
	if p.linked && p.next.Type != ardop.Disc {
		p.say(ardop.Disc, discTries)
	}
	return p.linked
}

func (p *legacyPeer) Advance(now protocol.Time, _ bool) {
	p.now = now
	if p.linked && now.Sub(p.progress) > 2*time.Minute {
		p.end(protocol.TimedOut)
	}
}

func (p *legacyPeer) end(why protocol.Ending) {
	p.events = append(p.events, protocol.Ended{Why: why, Unsent: len(p.queue)})
	p.linked, p.due, p.queue, p.tries = false, linkcore.Never, nil, 0
}

// say sends a frame after the usual pause, once if tries is zero.
func (p *legacyPeer) say(t ardop.Type, tries int) {
	p.next = ardop.Frame{Header: ardop.Header{Type: t, Session: p.session}, Leader: 60 * time.Millisecond}
	p.due, p.tries = p.now.Add(250*time.Millisecond), tries
}

func (p *legacyPeer) Next(onAir func() bool) (Transmission, bool) {
	if p.sending || p.now < p.due || onAir() {
		return Transmission{}, false
	}
	if p.tries < 0 {
		p.end(protocol.Unanswered)
		return Transmission{}, false
	}
	p.sending, p.due = true, linkcore.Never
	return Transmission{Frame: p.next, Leader: 240 * time.Millisecond}, true
}

func (p *legacyPeer) Sent() {
	p.sending = false
	if p.tries > 0 && p.due == linkcore.Never {
		p.tries--
		if p.tries == 0 {
			p.tries = -1
		}
		p.due = p.now.Add(2 * time.Second)
	}
}

const forEver = 1000

func (p *legacyPeer) Heard(r ardop.Reception) {
	kind := r.Type.Kind()
	switch {
	case kind == ardop.KindConReq && r.OK && r.Target == p.call && (!p.linked || p.phase == answering):
		p.linked, p.phase, p.session, p.progress = true, answering, ardop.SessionOf(r.Caller, r.Target), p.now
		p.say(ardop.ConAck(r.Type.Offer().Width), 0)
	case r.Session != p.session:
	case kind == ardop.KindDisc && p.linked:
		p.end(protocol.Closed)
		p.say(ardop.End, 0)
		p.next.Session = ardop.NoSession
	case kind == ardop.KindDisc:
		p.say(ardop.End, 0)
	case !p.linked:
	case kind == ardop.KindEnd:
		p.end(protocol.Closed)
	case p.next.Type == ardop.Disc:
	case kind == ardop.KindConAck:
		p.heardConAck(r)
	case p.phase == receiving || p.phase == breaking:
		p.heardAsReceiver(r)
	case p.phase != calling && p.phase != answering:
		p.heardAsSender(r)
	}
}

func (p *legacyPeer) heardConAck(r ardop.Reception) {
	p.ladder = legacyLadders[r.Type.Offer().Width]
	p.rung = len(p.ladder) / 2
	switch {
	case p.phase <= confirming:
		p.phase = confirming
		p.say(r.Type, confirmTries)
	case p.phase == answering && len(p.queue) > 0, p.phase == breaking:
		p.phase = breaking
		p.say(ardop.Break, forEver)
	case p.phase == answering || p.phase == receiving:
		p.phase = receiving
		p.say(ardop.ACK(100), 0)
	}
}

func (p *legacyPeer) sendNext() {
	p.phase = sending
	if len(p.queue) == 0 {
		p.say(ardop.Idle, forEver)
		return
	}
	mode := p.ladder[p.rung].even.Mode()
	p.say(mode.Type(p.odd), forEver)
	p.next.Data = slices.Clone(p.queue[:min(len(p.queue), mode.Capacity())])
}

func (p *legacyPeer) heardAsSender(r ardop.Reception) {
	answered := p.tries < forEver || p.phase == confirming
	switch kind := r.Type.Kind(); {
	case kind == ardop.KindBreak:
		if p.next.Data != nil {
			p.events, p.queue = append(p.events, protocol.TurnGiven{Purged: len(p.queue)}), nil
		}
		p.phase = receiving
		p.say(ardop.ACK(100), 0)
	case kind == ardop.KindACK && answered:
		if p.next.Data != nil {
			p.queue, p.odd, p.progress = p.queue[len(p.next.Data):], !p.odd, p.now
			p.streak = max(p.streak, 0) + 1
			if r.Type.Quality() <= p.ladder[p.rung].climb {
				p.streak = 0
			} else if p.streak >= 2 && p.rung < len(p.ladder)-1 {
				p.rung, p.streak = p.rung+1, 0
			}
		}
		p.sendNext()
	case kind == ardop.KindNAK && p.next.Data != nil && answered:
		p.streak = min(p.streak, 0) - 1
		if p.streak <= -2 && p.rung > 0 {
			p.rung, p.streak = p.rung-1, 0
			p.sendNext()
		}
	}
}

func (p *legacyPeer) heardAsReceiver(r ardop.Reception) {
	switch kind := r.Type.Kind(); {
	case p.phase == breaking && kind == ardop.KindACK:
		p.odd = p.random.IntN(2) == 0
		p.sendNext()
	case p.phase == breaking && (kind == ardop.KindIdle || kind == ardop.KindData),
		kind == ardop.KindIdle && len(p.queue) > 0:
		p.phase = breaking
		p.say(ardop.Break, forEver)
	case p.phase == breaking:
	case kind == ardop.KindIdle, kind == ardop.KindBreak, r.Type == p.lastType && kind == ardop.KindData:
		p.say(ardop.ACK(100), 0)
	case kind == ardop.KindData:
		p.heardData(r)
	}
}

func (p *legacyPeer) heardData(r ardop.Reception) {
	mode := r.Type.Mode()
	if r.Type != p.keptType {
		p.keptType, p.kept = r.Type, map[int][]byte{}
	}
	var data []byte
	for i := range mode.Blocks {
		if _, had := p.kept[i]; !had && (r.OK || p.random.IntN(2) == 0 && i != mode.Blocks-1) {
			p.kept[i] = p.truth[min(i*mode.BlockCapacity(), len(p.truth)):min((i+1)*mode.BlockCapacity(), len(p.truth))]
		}
		data = append(data, p.kept[i]...)
	}
	if len(p.kept) < mode.Blocks {
		p.say(ardop.NAK(60), 0)
		return
	}
	p.lastType, p.progress = r.Type, p.now
	p.events = append(p.events, protocol.Received{Origin: protocol.FromLink, Data: data})
	p.say(ardop.ACK(protocol.Quality(60+p.random.IntN(40))), 0)
}

func TestAFirstFrameMayHaveTheTypeOfTheLastOneBefore(t *testing.T) {
	for seed := range uint64(10) {
		w, a, b := newAirWithLegacy(rand.New(rand.NewPCG(seed, 1)))
		var sent []byte
		for range 2 {
			ardoptest.Must(t, a.Call(callB, 5))
			w.Must(t, time.Minute, "connect", a.Connected)
			for range 4 {
				sent = append(sent, "same"...)
				ardoptest.Must(t, errors.Join(a.Enqueue([]byte("same")), b.Layer.Enqueue([]byte("same"))))
				w.Must(t, time.Minute, "a turn each", func() bool {
					return bytes.Equal(a.Received, sent) && bytes.Equal(b.Received, sent)
				})
			}
			a.Disconnect()
			w.Run(time.Minute)
		}
	}
}

func TestALegacySenderClimbsToWhatWeCopyAndNoFurther(t *testing.T) {
	for _, width := range protocol.Bandwidths {
		for level := dsp.DB(-4); level < 25; level++ {
			w, a, b := newAirWithLegacy(rand.New(rand.NewPCG(1, 1)))
			copies := func(t ardop.Type, margin dsp.DB) bool { return requirements[t].ours+margin <= level }
			w.FateOf = func(f *flight) fate {
				if mode := f.Sent.Frame.Type.Mode(); mode != nil {
					w.Level = level - requirements[mode.Even].papr
					return fate{Damaged: !copies(mode.Even, 0)}
				}
				return fate{}
			}
			a.set(func(s *protocol.Settings) { s.Bandwidth.Width = width })
			ardoptest.Must(t, errors.Join(b.Layer.Enqueue(text(100_000)), a.Call(callB, 1)))
			w.Run(2 * time.Minute)
			settled := len(w.Log)
			w.Run(time.Minute)
			legacy := b.Layer.(*legacyPeer)
			refused := slices.ContainsFunc(w.Log[settled:], func(f *flight) bool { return f.Damaged })
			if refused ||
				legacy.rung < len(legacy.ladder)-1 && copies(legacy.ladder[legacy.rung+1].even, climbMargin+1) {
				t.Errorf("%d Hz at %v dB: it settles on %v, refused: %v",
					width, level, legacy.ladder[legacy.rung].even, refused)
			}
		}
	}
}
