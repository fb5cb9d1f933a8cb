package hostapi

import (
	"bufio"
	"errors"
	"strings"
	"time"

	"heaviside/tnc"
)

// The channels that both personalities have.
const (
	catChannel     hostChannel = 253
	statusChannel  hostChannel = 254
	generalChannel hostChannel = 255
)

// mostUnread is the most bytes that may wait for a host to fetch them, before it counts as lost.
const mostUnread = 1 << 20

// personality is what the channels of host mode mean: ARDOP's own, or a Pactor modem's.
type personality interface {
	host
	// take acts on anything but a poll. It runs on the line's goroutine.
	take(f hostFrame) hostReply
	// waiting lists the channels with news, and fetch answers a poll. They run on the station's.
	waiting() []hostChannel
	fetch(c hostChannel) hostReply
	// unfetchedMail is for when it has been detached.
	unfetchedMail() []byte
}

// hostMode answers each frame of a host that polls.
type hostMode struct {
	*serialLine
	personality
	sealed bool // by SCS's header and CRC
	echoed byte // the bits of the host's code that replies copy

	last      hostFrame
	lastReply []byte
	taken     func()
}

// serve returns when the host leaves host mode, or the line fails.
func (m *hostMode) serve(in *bufio.Reader) error {
	m.hub.loop.Do(func(s *tnc.Station) { m.hub.attach(s, m.personality) })
	defer func() { m.hub.saveUndelivered(m.unfetchedMail()) }()
	defer m.hub.loop.Do(func(s *tnc.Station) { m.hub.detach(s, m.personality) })
	read := readPlainFrame
	if m.sealed {
		read = readSealedFrame
	}
	for {
		silence := time.AfterFunc(m.hub.pollPatience, m.finish)
		f, err := read(in)
		silence.Stop()
		switch {
		case errors.Is(err, errCRC):
			m.post(message{bytes: []byte(resendRequest)})
		case errors.Is(err, errResend), err == nil && m.isRepeat(f):
			m.post(message{bytes: m.lastReply})
		case err != nil:
			return err
		case f.isCommand() && strings.EqualFold(strings.TrimSpace(f.body), "JHOST0"):
			m.reply(f, hostReply{})
			return nil
		default:
			m.confirm(f)
			m.reply(f, m.answer(f))
		}
	}
}

// isRepeat compares the whole frame, since Pat's Pactor driver does not always flip the toggle.
func (m *hostMode) isRepeat(f hostFrame) bool {
	first := m.last
	first.code &^= resetBit
	return m.sealed && f == first
}

// confirm drops what the last reply carried, if f shows that the host has it. Otherwise it will be offered again.
func (m *hostMode) confirm(f hostFrame) {
	if m.taken != nil && (!m.sealed || (f.code^m.last.code)&toggleBit != 0) {
		m.evenIfStopped(func(*tnc.Station) { m.taken() })
	}
}

// evenIfStopped lets a host fetch the station's last words, such as PTT FALSE. By then nothing else touches the queues.
func (m *hostMode) evenIfStopped(f func(*tnc.Station)) {
	if !m.hub.loop.Do(f) {
		f(m.hub.station)
	}
}

func (m *hostMode) reply(f hostFrame, r hostReply) {
	if m.last, m.taken, m.lastReply = f, r.taken, r.encode(f.channel, f.code&m.echoed); m.sealed {
		m.lastReply = seal(m.lastReply)
	}
	m.post(message{bytes: m.lastReply})
}

func (m *hostMode) answer(f hostFrame) (r hostReply) {
	if !f.isCommand() || strings.TrimRight(strings.ToUpper(f.body), "0123\r") != "G" {
		return m.take(f)
	}
	m.evenIfStopped(func(s *tnc.Station) {
		switch f.channel {
		case generalChannel:
			var list []byte
			for _, c := range m.waiting() {
				list = append(list, byte(c+1))
			}
			r = hostReply{kind: replyText, body: string(list)}
		case statusChannel:
			r = hostReply{kind: replyData, body: statusBytes(s.Status())}
		default:
			r = m.fetch(f.channel)
		}
	})
	return r
}
