package hostapi

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"heaviside/dsp"
	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/tcphost"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

// marks are what the mail of one link after another is made of. No line has them.
const marks = "{|}~"

func callerOf(link int) protocol.CallSign {
	return protocol.MustCallSign(fmt.Sprintf("K%dTEST", link%len(marks)))
}

// postman is an engine that is called by one station after another, and acknowledges their mail at once.
type postman struct {
	protocol.Engine // whatever else is called is a mistake in the test

	state        protocol.State
	events       []protocol.Event
	listens      bool
	heldBack     bool
	links        int
	acknowledged [len(marks)]int
}

func (e *postman) State() protocol.State         { return e.state }
func (e *postman) Configure(s protocol.Settings) { e.listens = s.Listen }
func (e *postman) HoldBack(on bool)              { e.heldBack = on }
func (e *postman) Abort()                        { e.hangUp() }
func (e *postman) Withdraw()                     { e.hangUp() }
func (e *postman) Queued() int                   { return 0 }
func (e *postman) Hear([]float32)                {}
func (e *postman) Transmit() []float32           { return nil }

func (e *postman) Disconnect() bool {
	defer e.hangUp()
	return e.state.Linked()
}

func (e *postman) Events() (events []protocol.Event) {
	events, e.events = e.events, nil
	return events
}

func (e *postman) answer() {
	if e.listens && !e.state.Linked() {
		e.links, e.state = e.links+1, protocol.IRS
		e.events = append(e.events, protocol.Called{Target: nearCall}, protocol.StateChanged{State: e.state},
			protocol.Connected{Peer: callerOf(e.links)})
	}
}

func (e *postman) receive(size int) {
	if which := e.links % len(marks); e.state.Linked() && !e.heldBack {
		e.acknowledged[which] += size
		e.events = append(e.events,
			protocol.Received{Origin: protocol.FromLink, Data: bytes.Repeat([]byte{marks[which]}, size)})
	}
}

func (e *postman) hangUp() {
	if e.state.Linked() {
		e.state = protocol.Disc
		e.events = append(e.events, protocol.Ended{Peer: callerOf(e.links)}, protocol.StateChanged{State: e.state})
	}
}

// steppedCard has a step of silence whenever it is read.
type steppedCard struct{ audio.Card }

func (c steppedCard) Devices(audio.Direction) ([]audio.Device, error) { return nil, nil }
func (c steppedCard) Open(audio.Wiring) (audio.Card, error)           { return c, nil }
func (steppedCard) Wake() <-chan struct{}                             { return nil }
func (steppedCard) Read(into []float32) []float32 {
	return append(into, make([]float32, dsp.Samples(time.Millisecond))...)
}
func (steppedCard) SetLevel(float32) {}
func (steppedCard) Close()           {}

// reader is a host program that takes mail, stalls, and leaves.
type reader struct {
	*office
	dialect
	visible           bool
	commands, data    *bufferedConn
	unparsed, unended []byte

	stalledUntil          time.Time
	onlyMail              bool          // has stalled, and its lines are still read
	stalledLines, hadLink bool          // ever
	longestStall          time.Duration // so far
	caller                string        // whose link it believes that it has
	taken                 [len(marks)]int
	faults                []string
}

func (r *reader) fault(what string) {
	r.faults = append(r.faults, time.Now().Format("04:05.000 ")+what)
}

func (r *reader) dial(serve func(*hub.Socket) error) *bufferedConn {
	conn := newBufferedConn(r.visible)
	r.running.Go(func() { _ = r.server.Hub.RunSocket(hub.NewSocket(conn), r.server.Hub.Loop.Done(), serve) })
	synctest.Wait()
	return conn
}

// keptUp is false once the host has stalled for longer than we can make up for: at all, if we cannot see its reading.
func (r *reader) keptUp() bool {
	if r.visible || r.data == nil {
		return r.longestStall < 9*time.Second
	}
	return r.longestStall == 0
}

var linkNews = regexp.MustCompile(`(?i)DISCONNECTED|CONNECTED (?:to )?K\dTEST|[{|}~]+`)

// noteText takes lines, with any mail among them.
func (r *reader) noteText(text []byte) {
	for _, found := range linkNews.FindAllString(string(text), -1) {
		switch {
		case strings.ContainsAny(found, marks):
			r.noteMail([]byte(found))
		case strings.EqualFold(found, "DISCONNECTED"):
			r.caller = ""
		case r.caller != "":
			r.fault("a link began before the last had ended")
		default:
			r.hadLink = true
			r.caller = found[len(found)-len("K0TEST"):]
		}
	}
}

func (r *reader) noteBlock(block []byte) {
	const roomInBPQ = 990
	if len(block) > len(hub.TagARQ)+roomInBPQ {
		r.fault("a block is too large")
	}
	r.noteMail(block[len(hub.TagARQ):])
}

func (r *reader) noteMail(mail []byte) {
	for _, mark := range mail {
		which := strings.IndexByte(marks, mark)
		r.taken[which]++
		// With two streams, a host that has stopped reading its lines cannot be made to take those first.
		excused := r.twoStreams && !r.keptUp() && (r.data != nil && !r.visible || r.stalledLines)
		switch {
		case r.caller == callerOf(which).String() || excused || len(r.faults) > 0:
		case r.caller != "":
			r.fault("one station's mail came in another's link")
		case !r.twoStreams || r.keptUp() && r.hadLink:
			r.fault("mail came outside its link")
		}
	}
}

func (r *reader) stall(length time.Duration, onlyMail bool) {
	if time.Now().After(r.stalledUntil.Add(time.Second)) {
		r.stalledUntil = time.Now().Add(length)
		r.onlyMail = onlyMail && r.twoStreams
		r.longestStall = max(r.longestStall, length)
		r.stalledLines = r.stalledLines || !r.onlyMail
	}
}

func (r *reader) leave() {
	for _, conn := range []*bufferedConn{r.commands, r.data} {
		if conn != nil {
			conn.with(func() { conn.hostClosed = true })
		}
	}
	synctest.Wait()
}

// delivery is one random sequence.
type delivery struct {
	*office
	random  *rand.Rand
	loop    *tnc.Loop
	postman *postman
	host    *reader
	hosts   []*reader
	script  []string
}

func (d *delivery) join(how dialect) {
	d.host = &reader{office: d.office, dialect: how, visible: d.random.IntN(3) > 0}
	d.hosts = append(d.hosts, d.host)
	how.attach(d.host)
}

func (d *delivery) pass(length time.Duration) {
	for end := time.Now().Add(length); time.Now().Before(end); {
		time.Sleep(20 * time.Millisecond)
		synctest.Wait()
		if stalled := time.Now().Before(d.host.stalledUntil); !stalled || d.host.onlyMail {
			d.host.read(d.host, !stalled)
		}
	}
}

func (d *delivery) act() {
	roll, upTo := d.random.IntN(100), func(most int) int { return 1 + d.random.IntN(most>>d.random.IntN(5)) }
	d.script = append(d.script, fmt.Sprint(time.Now().Format("04:05.000 "), roll))
	switch {
	case roll < 25:
		d.loop.Do(func(*tnc.Station) { d.postman.answer() })
		d.pass(time.Second) // the handshake
	case roll < 65:
		for range upTo(16) {
			d.loop.Do(func(*tnc.Station) { d.postman.receive(upTo(1024)) })
		}
	case roll < 80:
		d.loop.Do(func(*tnc.Station) { d.postman.hangUp() })
	case roll < 92:
		d.host.stall(time.Duration(upTo(40_000))*time.Millisecond, roll%2 == 0)
	default:
		d.host.leave()
		time.Sleep(2 * hub.LastWords)
		d.join(d.host.dialect)
	}
	d.pass(time.Duration(upTo(2000)-1) * time.Millisecond)
}

// settle returns how much was acknowledged, and how much saved.
func (d *delivery) settle(t *testing.T) (acknowledged, saved int) {
	t.Helper()
	kept := d.saved()
	for which, due := range d.postman.acknowledged {
		accounted := bytes.Count(kept, []byte{marks[which]})
		for _, host := range d.hosts {
			accounted += host.taken[which]
		}
		acknowledged += due
		if accounted < due {
			t.Errorf("%d bytes of %v's were acknowledged, and only %d read or saved, after %q",
				due, callerOf(which), accounted, d.script)
		}
	}
	for _, host := range d.hosts {
		if len(host.faults) > 0 {
			t.Errorf("%s, after %q", host.faults[0], d.script)
		}
	}
	return acknowledged, len(kept)
}

func deliver(t *testing.T, how dialect, seed uint64) (acknowledged, saved int) {
	t.Helper()
	d := &delivery{office: &office{folder: t.TempDir()}, random: rand.New(rand.NewPCG(seed, 1)), postman: &postman{}}
	settings, log := tnc.DefaultSettings(), tnc.NewLog(io.Discard, d.folder, "test")
	settings.Air, settings.MyCall, settings.DebugLog = how.air, nearCall, false
	d.loop = tnc.NewLoop(
		tnc.NewStation(tnc.Parts{Engine: d.postman, Sound: steppedCard{}, Settings: settings, Log: log}),
	)
	ctx, stop := context.WithCancel(context.Background())
	var station sync.WaitGroup
	station.Go(func() { d.loop.Run(ctx) })
	d.server = tcphost.NewServer(hub.New(d.loop, hub.Hooks{}))
	_ = d.loop.Start() // this card always opens
	d.join(how)
	for range 40 {
		d.act()
	}
	stop()
	station.Wait()
	d.running.Wait()
	time.Sleep(2 * hub.LastWords)
	log.Close()
	return d.settle(t)
}

// In every dialect, a byte that we acknowledge is read by a host or saved, wherever it lay when the host went. A host
// gets its mail in blocks that each have a read to themselves, and between the CONNECTED and the DISCONNECTED of their
// own link.
func TestNoMailIsLostOrOutOfOrderWhenHostsStallAndClose(t *testing.T) {
	for name, how := range dialects {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			acknowledged, saved := 0, 0
			for seed := range uint64(*sequences) {
				inBubble(t, fmt.Sprint(seed), func(t *testing.T) {
					more, moreSaved := deliver(t, how, seed)
					acknowledged, saved = acknowledged+more, saved+moreSaved
				})
			}
			t.Logf("%d bytes were acknowledged, and %d saved", acknowledged, saved)
			if saved == 0 || saved > acknowledged*3/4 {
				t.Error("too little was saved to prove anything, or too much to be of use")
			}
		})
	}
}
