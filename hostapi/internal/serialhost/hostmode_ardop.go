package serialhost

import (
	"fmt"
	"slices"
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
	hub.Sequence
	lines, debug []byte
	blocks       []*unfetchedBlock
	blockBytes   int // in all of those
	mailBytes    int
	debugging    bool // the host has polled that channel

	unended string // the start of a command; it belongs to the line's goroutine
}

// unfetchedBlock is one that the host has not wholly fetched.
type unfetchedBlock struct{ rest, mail []byte }

func (n *native) SendLine(line string) {
	if !n.relaying || !strings.HasPrefix(line, "RADIOHEX") {
		n.hold(&n.lines, []byte(line+"\r"))
	}
}

func (n *native) SendData(b hub.Block) {
	for part := range slices.Chunk(b.Data, hub.LargestBlock) {
		block := &unfetchedBlock{
			rest: hub.DataBlock(b.Tag, part),
			mail: hub.Block{Data: part, Mail: b.Mail}.IfMail(),
		}
		n.blocks = append(n.blocks, block)
		n.blockBytes += len(block.rest)
		n.mailBytes += len(block.mail)
	}
	n.dropIfOver(n.blockBytes)
}

func (n *native) IsBehind() bool  { return n.blockBytes > hub.MostBehind }
func (n *native) UnreadMail() int { return n.mailBytes }

func (n *native) HasUnreadLines() bool { return len(n.lines) > 0 }

// Hurry has nothing to do, since the host polls.
func (n *native) Hurry() {}

func (n *native) unfetchedMail() (mail []byte) {
	for _, b := range n.blocks {
		mail = append(mail, b.mail...)
	}
	return append(mail, n.HeldMail()...)
}

func (n *native) Follow(event protocol.Event, owns bool) {
	e, heard := event.(protocol.FrameHeard)
	hasRoom := len(n.debug) < hub.LongestLine
	if heard && n.debugging && hasRoom {
		n.debug = fmt.Appendf(n.debug, "%s ok=%t snr=%.0f quality=%d\r", e.Name, e.OK, e.SNR, e.Quality)
	}
	n.polled.Follow(event, owns)
}

func (n *native) waiting() []HostChannel {
	list := n.polled.waiting()
	if len(n.lines) > 0 {
		list = append(list, commandChannel)
	}
	if len(n.blocks) > 0 {
		list = append(list, dataChannel)
	}
	if len(n.debug) > 0 {
		list = append(list, debugChannel)
	}
	return list
}

func (n *native) fetch(c HostChannel) hostReply {
	switch c {
	case commandChannel:
		return dataReply(&n.lines)
	case dataChannel:
		return n.fetchBlock()
	case debugChannel:
		n.debugging = true
		return dataReply(&n.debug)
	default:
		return n.polled.fetch(c)
	}
}

// fetchBlock never joins two blocks in one reply, since LinBPQ would spoil the second.
func (n *native) fetchBlock() hostReply {
	if len(n.blocks) == 0 {
		return hostReply{}
	}
	head := n.blocks[0]
	return dataReply(&head.rest).whenTaken(func(count int) {
		n.blockBytes -= count
		if len(head.rest) == 0 {
			n.blocks = n.blocks[1:]
			n.mailBytes -= len(head.mail)
		}
	})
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
	text = strings.NewReplacer("\n", "\r", "\x00", "").Replace(n.unended + text)
	lines := strings.Split(text, "\r")
	last := len(lines) - 1
	unended := lines[last]
	n.unended = unended[:min(len(unended), hub.LongestLine+1)] // one more, so that it still counts as too long
	for _, line := range lines[:last] {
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
