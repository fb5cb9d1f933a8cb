package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// secondID is how long the station that is asked to disconnect leaves the other to identify first (rule 6.6).
const secondID = 8 * time.Second

// startIDTimer starts the ID timer of a call sign (rule 8.6).
func (l *Link) startIDTimer(call protocol.CallSign) { l.core.IDs.Start(call, l.core.Now) }

func (l *Link) mustIdentify(call protocol.CallSign) bool {
	first, due := l.core.IDs.Overdue(l.core.Now)
	return due && first == call
}

// identify returns an ID frame, which must then be sent.
func (l *Link) identify(call protocol.CallSign) winmor.Frame {
	l.core.Identify(call)
	return winmor.Frame{Type: winmor.ID, Caller: call, Locator: l.core.Settings.Locator}
}

// signOff is the SENDID state.
type signOff struct {
	link    *Link
	own     protocol.CallSign
	session winmor.Session // of a link whose peer may still be asking to close it
	asked   bool           // it has, so an ACK comes before the ID
}

// signOff enters it.
func (l *Link) signOff(own protocol.CallSign, delay time.Duration) {
	l.start(&signOff{link: l, own: own}, turn{At: l.core.Now.Add(delay)})
}

func (f *signOff) State() protocol.State { return protocol.SendingID }
func (f *signOff) abort()                {}

// heard follows rule 10.2.
func (f *signOff) heard(r winmor.Reception) {
	ofClosedLink := r.Session == f.session && f.session != winmor.NoSession
	if r.OK && r.Is(winmor.Disconnect) && ofClosedLink {
		f.asked = true
		f.link.next = f.link.after(r, replyDelay)
	}
}

// act follows rule 10.1.
func (f *signOff) act() (Transmission, bool) {
	if f.asked {
		f.link.startIDTimer(f.own)
		return Transmission{Frame: winmor.Frame{Type: winmor.ACK, Session: f.session, Code: winmor.Disconnect}}, true
	}
	return Transmission{Frame: f.link.identify(f.own), Morse: f.link.core.Settings.MorseID}, true
}

func (f *signOff) Sent() {
	if f.asked {
		f.asked = false
		f.link.next = turn{At: f.link.core.Now.Add(secondID)}
	} else {
		f.link.core.Task = nil
	}
}
