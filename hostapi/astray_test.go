package hostapi

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

var sequences = flag.Int("sequences", 20, "how many random sequences of hosts' doings to run in each protocol")

// parcel is one write. All its bytes have one value, which no other has.
type parcel struct {
	from *actor
	// to is the station that it is meant for. It is zero until its host makes a call.
	to     protocol.CallSign
	linked bool // it has been in a link, so it can be meant for no other
}

// actor is a host that acts at random, and knows of its links only what it is told.
type actor struct {
	*clerk
	gone bool
	said []string // to it, with the times

	peer      protocol.CallSign // of its call or link; zero for none
	connected bool
	lastPeer  protocol.CallSign // while it may not know that the link is over
	endedAt   time.Duration

	gave, purged, sent int
}

// play is one random sequence.
type play struct {
	*office
	random  *rand.Rand
	actors  []*actor
	parcels []*parcel
	script  []string
	mail    int // bytes that the far station has queued
	seen    map[protocol.CallSign]int
	linked  *actor // whose link it is, or last was
	faults  []string
}

func (p *play) join() {
	a := &actor{clerk: p.attach()}
	a.onLine = func(line string) { p.hear(a, line) }
	p.actors = append(p.actors, a)
	if p.random.IntN(4) > 0 {
		a.openData()
	}
}

func (p *play) hear(a *actor, line string) {
	if line != "" && !strings.HasPrefix(line, "PTT") && !strings.HasPrefix(line, "BUSY") {
		a.said = append(a.said, fmt.Sprintf("%v %s", p.elapsed, line))
	}
	switch words := strings.Fields(line + " -"); {
	case words[0] == "TARGET" && a.peer.IsZero():
		a.peer = p.target
	case words[0] == "CONNECTED":
		a.peer, a.connected, a.lastPeer, p.linked = protocol.MustCallSign(words[1]), true, protocol.CallSign{}, a
	case line == "DISCONNECTED" && p.air == protocol.WINMOR, line == "NEWSTATE DISC ":
		if !a.peer.IsZero() {
			a.lastPeer, a.endedAt = a.peer, p.elapsed
		}
		a.peer, a.connected = protocol.CallSign{}, false
	}
}

// check looks at what has arrived since it last did.
func (p *play) check() bool {
	for station, data := range p.delivered {
		for _, b := range data[p.seen[station]:] {
			if parcel := p.parcels[b]; parcel.to != station || parcel.from != p.linked {
				p.faults = append(p.faults, fmt.Sprintf("write %d, meant for %q, went to %v", b, parcel.to, station))
			}
			p.linked.sent++
		}
		p.seen[station] = len(data)
	}
	return len(p.faults) > 0
}

func (p *play) write(a *actor) {
	parcel := &parcel{from: a, to: a.peer, linked: a.connected}
	if a.peer.IsZero() && !a.lastPeer.IsZero() && p.elapsed-a.endedAt < hub.LateTime {
		parcel.to, parcel.linked = a.lastPeer, true
	}
	data := bytes.Repeat([]byte{byte(len(p.parcels))}, 1+p.random.IntN(1<<p.random.IntN(12)))
	p.parcels, a.gave = append(p.parcels, parcel), a.gave+len(data)
	a.write(data)
}

// mean has a host's loose parcels go to a station.
func (p *play) mean(a *actor, to protocol.CallSign) {
	for _, parcel := range p.parcels {
		if parcel.from == a && parcel.to.IsZero() {
			parcel.to = to
		}
	}
}

func (p *play) call(a *actor, target protocol.CallSign) {
	if !strings.Contains(a.call(target), "FAULT") {
		a.peer, a.lastPeer = target, protocol.CallSign{}
		p.mean(a, target)
	}
}

// onQueue returns how much a command has added to the host's own queue.
func (p *play) onQueue(a *actor, command string) int {
	before, others := p.status().Queued, 0
	for _, other := range p.actors {
		others -= other.reported()
	}
	if strings.Contains(a.say(command), "FAULT") && p.status().State.Engaged() {
		return 0
	}
	for _, other := range p.actors {
		others += other.reported()
	}
	a.lastPeer = protocol.CallSign{}
	return p.status().Queued - before + others
}

// restore is the host's own choice to send again what it, or a host that has gone, had written.
func (p *play) restore(a *actor) {
	restored := p.onQueue(a, "RESTOREBUFFER")
	for _, parcel := range p.parcels {
		if restored > 0 && (parcel.from == a || parcel.from.gone) {
			parcel.from = a
			if !parcel.linked {
				parcel.to = a.peer
			}
		}
	}
	a.gave += restored
}

func (p *play) act() {
	present := slices.DeleteFunc(slices.Clone(p.actors), func(a *actor) bool { return a.gone })
	roll, station := p.random.IntN(100), farCalls[p.random.IntN(2)]
	if len(present) == 0 || roll < 5 && p.air == protocol.ARDOP {
		p.join()
		return
	}
	a := present[p.random.IntN(len(present))]
	p.script = append(p.script,
		fmt.Sprintf("%v: host %d rolls %d for %v", p.elapsed, slices.Index(p.actors, a), roll, station))
	switch {
	case roll < 35 && a.data == nil:
		for _, lacking := range present { // a data socket goes to the newest host that has none
			if lacking.data == nil {
				a = lacking
			}
		}
		a.openData()
	case roll < 35:
		p.write(a)
	case roll < 50:
		p.call(a, station)
	case roll < 56:
		p.farCall(station)
		p.call(a, farCalls[p.random.IntN(2)])
	case roll < 61:
		p.farCall(station)
	case roll < 64:
		a.mu.Lock()
		a.stalledUntil = time.Now().Add(time.Duration(p.random.IntN(40)) * time.Second)
		a.mu.Unlock()
	case roll < 72:
		p.far(func(s *tnc.Station) {
			if size := 1 + p.random.IntN(600); s.State().Linked() && s.Enqueue(letter[:size]) == nil {
				p.mail += size
			}
		})
	case roll < 77 && p.air == protocol.ARDOP:
		a.purged -= p.onQueue(a, "PURGEBUFFER")
	case roll < 84:
		p.restore(a)
	case roll < 87:
		a.say("DISCONNECT")
	case roll < 91:
		a.abort()
		p.far((*tnc.Station).Abort)
	case roll < 93:
		p.far(func(s *tnc.Station) { s.Disconnect() })
	case roll < 95:
		a.say("LISTEN TRUE")
	default:
		a.gone = true
		a.leave()
	}
}

// settle holds each host that is left, and the far station, to account.
func (p *play) settle() {
	taken := p.saved()
	for i, a := range p.actors {
		taken = append(taken, a.mail...)
		if !a.gone && a.gave > a.sent+a.purged+a.reported() {
			p.faults = append(
				p.faults,
				fmt.Sprintf("host %d gave %d bytes: %d went, %d it purged, and it was told of %d",
					i, a.gave, a.sent, a.purged, a.reported()),
			)
		}
	}
	if len(taken) < p.acknowledged || len(taken) > p.mail {
		p.faults = append(p.faults,
			fmt.Sprintf("of %d bytes of mail, %d were acknowledged and %d taken", p.mail, p.acknowledged, len(taken)))
	}
}

// Every byte from a host goes to the station that it was meant for, or is reported as unsent.
// Every byte that we acknowledge reaches a host, or if that has gone, a file.
func TestNoByteGoesAstray(t *testing.T) {
	lengthy(t)
	for _, air := range []protocol.Air{protocol.ARDOP, protocol.WINMOR} {
		t.Run(air.String(), func(t *testing.T) {
			t.Parallel()
			sent, acknowledged := 0, 0
			for seed := range uint64(*sequences) {
				inBubble(t, fmt.Sprint(seed), func(t *testing.T) {
					o, closeDown := newOffice(air, t.TempDir())
					p := &play{office: o, random: rand.New(rand.NewPCG(seed, 1)), seen: map[protocol.CallSign]int{}}
					for range 50 {
						p.act()
						o.until(time.Duration(p.random.IntN(1<<p.random.IntN(15)))*time.Millisecond, p.check)
					}
					closeDown()
					p.settle()
					if len(p.faults) > 0 {
						for i, a := range p.actors {
							t.Logf("host %d was told %q", i, a.said)
						}
						t.Errorf("%s\n%s", p.faults[0], strings.Join(p.script, "\n"))
					}
					sent, acknowledged = sent+p.seen[farCalls[0]]+p.seen[farCalls[1]], acknowledged+o.acknowledged
				})
			}
			t.Logf("%d bytes went out, and %d came in", sent, acknowledged)
			if min(sent, acknowledged) < 50**sequences {
				t.Error("too little crossed to prove anything")
			}
		})
	}
}
