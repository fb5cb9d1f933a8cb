package serialhost

import (
	"fmt"
	"strings"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

// linkState is the last figure in the answer to L.
type linkState int

const (
	noLink     linkState = 0
	linkCalled linkState = 1
	linkUp     linkState = 4
)

const (
	// framesInFlight count as sent but not acknowledged.
	// Hosts hold back while any more are unsent, and this many keep our longest frames full.
	framesInFlight = 8
	// pactorBuffer is the room, in bytes, that @B counts from.
	pactorBuffer = 4096
	// pactorTries is how often a call is sent, since Pactor's command for it gives no number.
	pactorTries = 15
	// fullAmplitude is the value of PSKA that stands for a drive level of 100 percent.
	fullAmplitude = 3000
)

// pactor plays an SCS modem, so that programs written for one can make ARQ links.
type pactor struct {
	polled
	traffic HostChannel

	state         linkState
	unfetched     linkQueue
	acknowledged  int
	closeWhenSent bool
}

// A Pactor host knows nothing of ARDOP's messages. It is told through Follow.
func (p *pactor) SendLine(string)    {}
func (p *pactor) SendData(hub.Block) {}

func (p *pactor) IsBehind() bool  { return p.unfetched.mail > hub.MostBehind }
func (p *pactor) AwaitsEnd() bool { return p.unfetched.holdsEnd() }

func (p *pactor) unfetchedMail() []byte { return p.unfetched.allMail() }

func (p *pactor) Follow(event protocol.Event, owns bool) {
	p.polled.Follow(event, owns)
	if !owns {
		return
	}
	switch e := event.(type) {
	case protocol.Connected:
		p.state = linkUp
		p.acknowledged = 0
		p.unfetched.addStatus(fmt.Sprintf("(%d) CONNECTED to %v", p.traffic, e.Peer), false)
	case protocol.Received:
		if e.Origin == protocol.FromLink {
			p.unfetched.addData(e.Data)
			p.dropIfOver(p.unfetched.mail)
		}
	case protocol.Delivered:
		p.acknowledged += e.Bytes
	case protocol.Ended:
		if p.state != noLink {
			p.unfetched.addStatus(fmt.Sprintf("(%d) DISCONNECTED fm %v", p.traffic, e.Peer), true)
		}
		p.state = noLink
		p.closeWhenSent = false
	}
}

// closeIfDue sends the queue before it disconnects, as a Pactor modem does. The host's polls drive it.
func (p *pactor) closeIfDue(s *tnc.Station) {
	if !p.closeWhenSent {
		return
	}
	if s.Queued() == 0 || p.state != linkUp {
		p.closeWhenSent = false
		s.Disconnect()
	}
}

func (p *pactor) waiting() []HostChannel {
	p.closeIfDue(p.line.hub.Station)
	if len(p.unfetched.entries) > 0 {
		return append(p.polled.waiting(), p.traffic)
	}
	return p.polled.waiting()
}

func (p *pactor) fetch(c HostChannel) hostReply {
	p.closeIfDue(p.line.hub.Station)
	if c != p.traffic {
		return p.polled.fetch(c)
	}
	return p.unfetched.reply(func() { p.line.hub.ToldOfEnd(p) })
}

func (p *pactor) take(f hostFrame) hostReply {
	switch {
	case f.isCommand() && !strings.HasPrefix(strings.ToUpper(f.body), "#TRX"):
		return p.command(strings.TrimSpace(f.body))
	case f.isCommand() || f.channel != p.traffic:
		return p.polled.take(p, f)
	}
	if err := p.line.hub.Enqueue(p, []byte(f.body), p.line.Closing); err != nil {
		return textReply(ReplyFailure, err.Error())
	}
	return hostReply{}
}

// act runs a command whose reply a Pactor host has no use for.
func (p *pactor) act(line string) hostReply {
	if r := p.run(p, line, ReplyFailure); r.kind == ReplyFailure {
		return r
	}
	return hostReply{}
}

func (p *pactor) command(typed string) (r hostReply) {
	line := strings.ToUpper(typed)
	switch {
	case line == "DD" || line == "#DD":
		return p.act("ABORT")
	case line == "PT": // there is no other mode to leave
		return hostReply{}
	case strings.HasPrefix(line, "#"):
		return p.run(p, fromPactor(typed[1:]), ReplyFailure) // its value may be a path
	case strings.HasPrefix(line, "I") && line != "I":
		return p.act("MYCALL " + line[1:])
	case strings.HasPrefix(line, "C "):
		// The marks choose among Pactor's ways of calling.
		target := strings.TrimLeft(line[2:], " %!;")
		r = p.act(fmt.Sprintf("ARQCALL %s %d", target, pactorTries))
		if r.kind == ReplyEmpty {
			p.line.hub.Loop.Do(func(*tnc.Station) { p.state = max(p.state, linkCalled) })
		}
		return r
	}
	p.line.hub.Loop.Do(func(s *tnc.Station) { r = p.quickCommand(s, line) })
	return r
}

func (p *pactor) quickCommand(s *tnc.Station, line string) hostReply {
	defer p.closeIfDue(s)
	say := func(values ...any) hostReply { return textReply(ReplyText, fmt.Sprint(values...)) }
	switch line {
	case "D":
		p.closeWhenSent = p.line.hub.Owner == p && s.State().Linked()
		return hostReply{}
	case "L":
		frames := framesOf(s.Queued())
		state := p.state
		if p.unfetched.mail > 0 {
			state = linkUp // Pat stops reading when the link ends
		}
		unsent := max(frames-framesInFlight, 0)
		unacknowledged := min(frames, framesInFlight)
		const retries = 0
		return say(p.unfetched.statuses(), framesOf(p.unfetched.mail), unsent, unacknowledged, retries, state)
	case "I":
		return say(s.Settings().MyCall)
	case "@B":
		return say(max(pactorBuffer-s.Queued(), 0))
	case "%T":
		return say(p.acknowledged)
	case "%V":
		return say(tnc.Version)
	case "%W0": // may the scanner retune?
		if s.State().Engaged() {
			return say(0)
		}
		return say(1)
	case "%W1":
		return hostReply{}
	default:
		return textReply(ReplyFailure, "INVALID COMMAND: "+hub.Shorten(line))
	}
}

func framesOf(bytes int) int { return (bytes + longestBody - 1) / longestBody }

// fromPactor turns a Pactor modem's setting into ours. It leaves any other line alone.
func fromPactor(line string) string {
	r := hub.ParseRequest(line)
	figure, _, _ := strings.Cut(r.Argument, " ")
	number, err := tnc.ParseInt(figure, 0, fullAmplitude)
	switch {
	case strings.HasPrefix(r.Name, "MYC"):
		return strings.TrimSpace("MYCALL " + r.Argument)
	case err != nil:
		return line
	case strings.HasPrefix(r.Name, "MYL") && number >= 1 && number <= len(levels):
		return fmt.Sprintf("ARQBW %dMAX", levels[number-1])
	case r.Name == "PSKA":
		return fmt.Sprint("DRIVELEVEL ", number*100/fullAmplitude)
	case r.Name == "CWID":
		return "CWID " + tnc.FormatBool(number > 0)
	case r.Name == "LISTEN": // there it means monitoring, not answering
		return "MONITOR " + tnc.FormatBool(number > 0)
	default:
		return line
	}
}
