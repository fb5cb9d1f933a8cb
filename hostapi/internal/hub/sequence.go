package hub

import (
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

const (
	// endPatience is how long the news of a link's end waits for a host that has stopped reading its mail.
	endPatience = 10 * time.Second
	// linesPatience is how long a link's first mail waits for a host that has stopped reading its notifications.
	linesPatience = 20 * time.Second
	// overtakeTime lets what has been written on one stream arrive ahead of what follows on the other.
	overtakeTime = 200 * time.Millisecond
	// lookEvery is how often a host is looked at while it has events waiting.
	lookEvery = 5 * time.Millisecond
)

// twoStreams is a host that gets its mail by one stream and its notifications by another.
type twoStreams interface {
	// UnreadMail counts what it has been sent, and has yet to take.
	UnreadMail() int
	// HasUnreadLines reports whether it can be seen to be behind with its notifications.
	HasUnreadLines() bool
	// Hurry has all its mail put within its reach at once.
	Hurry()
	Order() *Sequence
}

// Sequence keeps the two streams in one order. A link's end waits for its last block, the next link for all that
// came before, and that link's mail until the host knows whose it is.
// Hosts of that kind embed one. It belongs to the station's goroutine.
type Sequence struct {
	held     []notice
	heldMail int

	unread   int       // when last looked at
	progress time.Time // when that last fell, or the wait began
	gaveUp   bool      // waiting for the host to read, until the next link
	resumeAt time.Time
	// mayMistake is set from a link's end until the next mail, which the host could take for more of that link's.
	mayMistake bool
}

// notice is an event as one host is to have it.
type notice struct {
	event protocol.Event
	Notification
	owns bool
}

func (n notice) mail() []byte {
	if n.owns {
		return n.block.IfMail()
	}
	return nil
}

// Order is the sequence itself, for the hub to find it in its host.
func (q *Sequence) Order() *Sequence { return q }

// HeldMail is the mail among the events that wait. It is for when the host has been detached.
func (q *Sequence) HeldMail() (mail []byte) {
	for _, n := range q.held {
		mail = append(mail, n.mail()...)
	}
	return mail
}

// AwaitsEnd reports whether its host has yet to be told that a link has ended.
func (q *Sequence) AwaitsEnd() bool {
	return slices.ContainsFunc(q.held, notice.endsOwnLink)
}

func (n notice) endsOwnLink() bool {
	return n.owns && isEnded(n.event)
}

func isEnded(event protocol.Event) bool {
	_, ended := event.(protocol.Ended)
	return ended
}

// isUrgent picks out the events that wait for nothing.
func isUrgent(event protocol.Event) bool {
	switch event.(type) {
	case protocol.PTTChanged, protocol.Trouble, protocol.RadioSaid, protocol.AirChanged:
		return true
	default:
		return false
	}
}

func endsLink(event protocol.Event) bool {
	changed, isState := event.(protocol.StateChanged)
	unlinked := isState && !changed.State.Linked()
	return isEnded(event) || unlinked
}

func beginsLink(n notice) bool {
	switch n.event.(type) {
	case protocol.Called, protocol.Connected:
		return n.owns
	default:
		return false
	}
}

// tellInOrder tells a host of an event, now or once it is ready for it.
func (h *Hub) tellInOrder(to Host, n notice) {
	host, ordered := to.(twoStreams)
	if !ordered || isUrgent(n.event) {
		h.tell(to, n)
		return
	}
	q := host.Order()
	if len(q.held) == 0 && !q.mustWait(n, host) {
		q.noteTold(n)
		h.tell(to, n)
		return
	}
	if len(q.held) == 0 {
		q.unread = host.UnreadMail()
		q.progress = time.Now()
		h.lookLater(to, host)
	}
	essential := n.private || endsLink(n.event) // what else is heard can be spared
	if essential || len(q.held) < backlog {
		q.held = append(q.held, n)
		q.heldMail += len(n.mail())
	}
}

func (q *Sequence) mustWait(n notice, host twoStreams) bool {
	switch {
	case beginsLink(n), endsLink(n.event) && !q.gaveUp:
		return host.UnreadMail() > 0
	case len(n.mail()) > 0:
		return q.mayMistake && host.HasUnreadLines()
	default:
		return false
	}
}

func (q *Sequence) noteTold(n notice) {
	switch {
	case beginsLink(n):
		q.gaveUp = false
	case len(n.mail()) > 0:
		q.mayMistake = false
	case n.endsOwnLink():
		q.mayMistake = true
	}
}

// limitWait ends a wait that has gone on too long. A host may be waiting for the end before it reads,
// or read no notifications at all. But the next link waits for as long as it takes.
func (q *Sequence) limitWait(n notice, host twoStreams, now time.Time) {
	switch waited := now.Sub(q.progress); {
	case endsLink(n.event) && waited > endPatience:
		host.Hurry()
		q.gaveUp = true
		q.resumeAt = now.Add(overtakeTime)
	case len(n.mail()) > 0 && waited > linesPatience:
		q.mayMistake = false
	}
}

func (h *Hub) lookLater(to Host, host twoStreams) {
	time.AfterFunc(lookEvery, func() {
		h.Loop.Do(func(*tnc.Station) {
			if !slices.Contains(h.hosts, to) {
				return
			}
			if all := h.release(to, host); !all {
				h.lookLater(to, host)
			}
		})
	})
}

// release tells a host what it is now ready for, and reports whether that was all.
func (h *Hub) release(to Host, host twoStreams) (all bool) {
	q := host.Order()
	now := time.Now()
	if host.UnreadMail() != q.unread {
		q.unread = host.UnreadMail()
		q.progress = now
	}
	for len(q.held) > 0 && !now.Before(q.resumeAt) {
		n := q.held[0]
		if q.mustWait(n, host) {
			q.limitWait(n, host, now)
			break
		}
		q.noteTold(n)
		if beginsLink(n) || isEnded(n.event) {
			q.resumeAt = now.Add(overtakeTime)
		}
		h.tell(to, n)
		if n.endsOwnLink() {
			h.ToldOfEnd(to)
		}
		// Only now, so that any event which that has caused has gone behind the rest.
		q.held = q.held[1:]
		q.heldMail -= len(n.mail())
		q.progress = now
	}
	return len(q.held) == 0
}
