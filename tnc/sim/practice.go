package sim

import (
	"fmt"

	"heaviside/protocol"
	"heaviside/tnc"
)

// The call signs of the demo. No country issues either.
var (
	DemoCall     = protocol.MustCallSign("N0CALL")
	PracticeCall = protocol.MustCallSign("K0TEST")
)

// Practise makes a station answer to any call sign that it hears called or pinged,
// and send back whatever it is sent in a link.
func Practise(s *tnc.Station) {
	answerTo := func(target protocol.CallSign) {
		settings := s.Settings()
		settings.AuxCalls = []protocol.CallSign{target}
		_ = s.Apply(settings) // only a change of device can fail
	}
	s.Observe(func(event protocol.Event) {
		switch e := event.(type) {
		case protocol.CallHeard:
			answerTo(e.Target)
		case protocol.PingHeard:
			answerTo(e.Target)
		case protocol.Received:
			if e.Origin == protocol.FromLink {
				_ = s.Enqueue(e.Data) // the echo of megabytes may be cut short
			}
		}
	})
}

// Greeting is what the demo sends.
const Greeting = "Hello from Heaviside. This text has crossed a simulated HF path, through the same modem " +
	"and link that work on the air. The practice station will now send it back, word for word. " +
	"The quick brown fox jumps over the lazy dog, 0123456789 times."

// Exchange has a station ping the practice station if its protocol can, call it, send the greeting,
// wait for the echo and hang up.
type Exchange struct {
	station *tnc.Station
	tell    func(string)
	stop    func()
	echo    []byte

	// Done is set once the exchange is over, and Err if it failed.
	Done bool
	Err  error
}

const exchangeTries = 10

// StartExchange begins one, and tells of each step in plain words.
func StartExchange(s *tnc.Station, tell func(string)) *Exchange {
	x := &Exchange{station: s, tell: tell}
	x.stop = s.Observe(x.follow)
	if s.Settings().Air == protocol.WINMOR {
		tell(fmt.Sprintf("%v calls %v", s.Settings().MyCall, PracticeCall))
		x.try(s.Call(PracticeCall, exchangeTries))
		return x
	}
	tell(fmt.Sprintf("%v pings %v", s.Settings().MyCall, PracticeCall))
	x.try(s.Ping(PracticeCall, exchangeTries))
	return x
}

func (x *Exchange) follow(event protocol.Event) {
	switch e := event.(type) {
	case protocol.PingAnswered:
		x.tell(fmt.Sprintf("%v hears us at %.0f dB with quality %d; calling", PracticeCall, e.SNR, e.Quality))
		x.try(x.station.Call(PracticeCall, exchangeTries))
	case protocol.Connected:
		x.tell(fmt.Sprintf("connected to %v at %d Hz; sending %d bytes", e.Peer, e.Width, len(Greeting)))
		x.try(x.station.Enqueue([]byte(Greeting)))
	case protocol.Received:
		x.echo = append(x.echo, e.Data...)
		if len(x.echo) >= len(Greeting) {
			x.tell(fmt.Sprintf("the echo: %q", x.echo))
			x.station.Disconnect()
		}
	case protocol.Ended:
		x.tell("the link has ended: " + e.Why.String())
		if string(x.echo) != Greeting {
			x.Err = fmt.Errorf("the greeting did not come back: %v", e.Why)
		}
		x.Stop()
	}
}

func (x *Exchange) try(err error) {
	if err != nil {
		x.Err = err
		x.Stop()
	}
}

// Stop lets go of the station.
func (x *Exchange) Stop() {
	x.Done = true
	x.stop()
}
