package hub

import (
	"fmt"
	"math"

	"heaviside/protocol"
	"heaviside/tnc"
)

// Notification is an event as hosts know it. Hosts act on the wording of STATUS lines too, so it is fixed.
type Notification struct {
	Lines   []string
	block   Block // has no tag if there is none
	private bool  // for the link's owner only
}

func tellAll(format string, args ...any) Notification {
	return Notification{Lines: []string{fmt.Sprintf(format, args...)}}
}

func tellData(t tag, format string, args ...any) Notification {
	return Notification{block: Block{Tag: t, Data: fmt.Appendf(nil, format, args...)}}
}

func tellOwner(lines ...string) Notification { return Notification{Lines: lines, private: true} }

func describe(event protocol.Event) Notification {
	switch e := event.(type) {
	case protocol.StateChanged:
		return tellAll("NEWSTATE %v ", e.State)
	case protocol.BusyChanged:
		return tellAll("BUSY %s", tnc.FormatBool(e.Busy))
	case protocol.PTTChanged:
		if e.ByUs {
			return Notification{}
		}
		return Notification{Lines: []string{PTTLine(e.Keyed)}}
	case protocol.DialMoved:
		return tellAll("FREQUENCY %d", e.Hertz)
	case protocol.RadioSaid:
		return tellAll("RADIOHEX %X", e.Bytes)
	case protocol.Pending:
		return tellAll("PENDING")
	case protocol.PendingCancelled:
		return tellAll("CANCELPENDING")
	case protocol.PingHeard:
		return tellAll("PING %v>%v %d %d", e.Caller, e.Target, int(math.Round(float64(e.SNR))), e.Quality)
	case protocol.PingReplied:
		return tellAll("PINGREPLY")
	case protocol.PingAnswered:
		return tellAll("PINGACK %d %d", int(e.SNR), e.Quality)
	case protocol.InputClipped:
		low := int(max(e.Low, -1) * math.MaxInt16)
		high := int(min(e.High, 1) * math.MaxInt16)
		return tellAll("INPUTPEAKS %d %d", low, high)
	case protocol.Trouble:
		return tellAll("STATUS TROUBLE: %v", e.Err) // Pat would blame a FAULT on its next command
	case protocol.Refused:
		return describeRefusal(e)
	case protocol.Received, protocol.CallHeard, protocol.Identified:
		return describeData(event)
	default:
		return describeLink(event)
	}
}

// tagByOrigin is the tag of received data.
var tagByOrigin = [...]tag{protocol.FromLink: TagARQ, protocol.FromBroadcast: tagFEC, protocol.Damaged: tagERR}

func describeData(event protocol.Event) Notification {
	switch e := event.(type) {
	case protocol.Received:
		isMail := e.Origin == protocol.FromLink
		block := Block{Tag: tagByOrigin[e.Origin], Data: e.Data, Mail: isMail}
		return Notification{block: block, private: isMail}
	case protocol.CallHeard:
		kind := "M"
		if e.Offer.Forced {
			kind = "F"
		}
		return tellData(TagARQ, " [ConReq%d%s: %v > %v]", e.Offer.Width, kind, e.Caller, e.Target)
	case protocol.Identified:
		if e.Own {
			return tellData(tagIDF, " %v:[%v] ", e.Call, e.Locator)
		}
		return tellData(tagIDF, "ID:%v [%v]:", e.Call, e.Locator)
	default:
		return Notification{}
	}
}

// describeOverheard is for the receive-only mode, in which hosts hear of every frame.
func describeOverheard(e protocol.FrameHeard) Notification {
	verdict := "decode FAIL"
	if e.OK {
		verdict = "received OK"
	}
	return tellAll("STATUS [RXO %02X] %s frame %s.", e.Session, e.Name, verdict)
}

func describeRefusal(e protocol.Refused) Notification {
	if e.Why == protocol.ChannelBusy {
		return Notification{Lines: []string{
			"REJECTEDBUSY " + e.Caller.String(),
			fmt.Sprintf("STATUS ARQ CONNECTION REQUEST FROM %v REJECTED, CHANNEL BUSY.", e.Caller),
		}}
	}
	return Notification{Lines: []string{
		"REJECTEDBW " + e.Caller.String(),
		fmt.Sprintf("STATUS ARQ CONNECTION REQUEST FROM %v REJECTED, INCOMPATIBLE BW.", e.Caller),
	}}
}

func describeLink(event protocol.Event) Notification {
	switch e := event.(type) {
	case protocol.QueueChanged:
		return tellOwner(fmt.Sprintf("BUFFER %d", e.Bytes))
	case protocol.SetAside:
		return WithUnsent(e.Bytes)
	case protocol.Called:
		return tellOwner("TARGET " + e.Target.String())
	case protocol.Connected:
		status := "STATUS ARQ CONNECTION FROM %v: SESSION BW = %d HZ"
		if e.Outgoing {
			status = "STATUS ARQ CONNECTION ESTABLISHED WITH %v, SESSION BW = %d HZ"
		}
		return tellOwner(fmt.Sprintf("CONNECTED %v %d", e.Peer, e.Width), fmt.Sprintf(status, e.Peer, e.Width))
	case protocol.TurnRequested:
		return tellOwner("STATUS QUEUE BREAK new Protocol State IRStoISS")
	case protocol.TurnGiven:
		return WithUnsent(e.Purged, fmt.Sprintf("STATUS BREAK received from Protocol State %v, new state IRS", e.From))
	case protocol.Disconnecting:
		return tellOwner("STATUS INITIATING ARQ DISCONNECT")
	case protocol.Ended:
		return WithUnsent(e.Unsent, endingLines(e)...)
	default:
		return Notification{}
	}
}

// WithUnsent owns up to data that was taken off the queue.
func WithUnsent(bytes int, lines ...string) Notification {
	if bytes > 0 {
		lines = append(lines,
			fmt.Sprintf("STATUS %d UNACKNOWLEDGED BYTES PURGED; RESTOREBUFFER QUEUES THEM AGAIN", bytes))
	}
	return tellOwner(lines...)
}

func endingLines(e protocol.Ended) []string {
	const disconnected = "DISCONNECTED"
	peer := e.Peer.String()
	switch e.Why {
	case protocol.Closed:
		return []string{disconnected, "STATUS ARQ CONNECTION ENDED WITH " + peer}
	case protocol.Unconfirmed:
		return []string{disconnected, "STATUS END NOT RECEIVED CLOSING ARQ SESSION WITH " + peer}
	case protocol.TimedOut:
		return []string{disconnected, "STATUS ARQ Timeout from Protocol State:  " + e.From.String()}
	case protocol.CallerVanished:
		return []string{disconnected, "STATUS ARQ CONNECT REQUEST TIMEOUT FROM PROTOCOL STATE: " + e.From.String()}
	case protocol.Unanswered:
		return []string{"STATUS CONNECT TO " + peer + " FAILED!"}
	case protocol.ChannelBusy:
		return []string{"REJECTEDBUSY " + peer, "STATUS ARQ CONNECTION REJECTED BY " + peer + ", REMOTE STATION BUSY."}
	case protocol.NoBandwidthFits:
		return []string{"REJECTEDBW " + peer, "STATUS ARQ CONNECTION REJECTED BY " + peer + ", INCOMPATIBLE BW."}
	case protocol.Aborted:
		return []string{"STATUS ARQ CONNECTION WITH " + peer + " ABORTED"}
	default:
		return []string{disconnected, fmt.Sprintf("STATUS ARQ CONNECTION ENDED WITH %s: %v", peer, e.Why)}
	}
}
