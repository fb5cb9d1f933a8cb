package serialhost

import (
	"fmt"
	"strings"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

const (
	commandChannel HostChannel = 32
	dataChannel    HostChannel = 33
	debugChannel   HostChannel = 34
)

// native carries the two TCP streams on two channels of host mode.
type native struct {
	polled
	lines, blocks, debug []byte
	unfetched            []hub.Block // those in blocks, and perhaps some before them
	debugging            bool        // the host has polled that channel

	unended string // the start of a command; it belongs to the line's goroutine
}

func (n *native) SendLine(line string) {
	if !n.relaying || !strings.HasPrefix(line, "RADIOHEX") {
		n.hold(&n.lines, []byte(line+"\r"))
	}
}

func (n *native) SendData(b hub.Block) {
	n.unfetched = append(n.stillUnfetched(), b)
	n.hold(&n.blocks, hub.DataBlock(b.Tag, b.Data))
}

func (n *native) IsBehind() bool { return len(n.blocks) > hub.MostBehind }

// stillUnfetched drops the blocks that the host has wholly fetched.
func (n *native) stillUnfetched() []hub.Block {
	first := len(n.unfetched)
	for left := len(n.blocks); left > 0 && first > 0; first-- {
		left -= len(hub.DataBlock(hub.TagARQ, nil)) + len(n.unfetched[first-1].Data)
	}
	return n.unfetched[first:]
}

func (n *native) unfetchedMail() (mail []byte) {
	for _, b := range n.stillUnfetched() {
		mail = append(mail, b.IfMail()...)
	}
	return mail
}

func (n *native) Follow(event protocol.Event, owns bool) {
	if e, heard := event.(protocol.FrameHeard); heard && n.debugging && len(n.debug) < hub.LongestLine {
		n.debug = fmt.Appendf(n.debug, "%s ok=%t snr=%.0f quality=%d\r", e.Name, e.OK, e.SNR, e.Quality)
	}
	n.polled.Follow(event, owns)
}

func (n *native) queue(c HostChannel) *[]byte {
	return map[HostChannel]*[]byte{commandChannel: &n.lines, dataChannel: &n.blocks, debugChannel: &n.debug}[c]
}

func (n *native) waiting() []HostChannel {
	list := n.polled.waiting()
	for c := commandChannel; c <= debugChannel; c++ {
		if len(*n.queue(c)) > 0 {
			list = append(list, c)
		}
	}
	return list
}

func (n *native) fetch(c HostChannel) hostReply {
	if n.debugging = n.debugging || c == debugChannel; n.queue(c) != nil {
		return dataReply(n.queue(c))
	}
	return n.polled.fetch(c)
}

// take allows the prefixes that the specification shows, though no known host sends them.
func (n *native) take(f hostFrame) hostReply {
	switch {
	case f.channel == commandChannel && !f.isCommand():
		return n.takeCommands(f.body)
	case f.channel == dataChannel && !f.isCommand():
		in := strings.NewReader(strings.TrimPrefix(f.body, "D:"))
		block, err := hub.ReadBlock(in)
		if err != nil || in.Len() > 0 {
			return textReply(ReplyFailure, "FAULT nothing was queued: the count is not that of the data")
		}
		n.line.hub.EnqueueOrFault(n, block, n.line.Closing)
		return hostReply{}
	default:
		return n.polled.take(n, f)
	}
}

// takeCommands answers the first in the frame's reply. Any more are answered among the messages.
func (n *native) takeCommands(text string) (first hostReply) {
	lines := strings.Split(strings.NewReplacer("\n", "\r", "\x00", "").Replace(n.unended+text), "\r")
	lines, n.unended = lines[:len(lines)-1], lines[len(lines)-1]
	n.unended = n.unended[:min(len(n.unended), hub.LongestLine+1)]
	for _, line := range lines {
		r := textReply(ReplyText, hub.FaultAnswer(hub.ErrLongLine).Text)
		if len(line) <= hub.LongestLine {
			r = n.run(n, strings.TrimPrefix(line, "C:"), ReplyText)
		}
		if first.body == "" {
			first = r
		} else if r.body != "" {
			n.line.hub.Loop.Do(func(*tnc.Station) { n.SendLine(r.body) })
		}
	}
	return first
}
