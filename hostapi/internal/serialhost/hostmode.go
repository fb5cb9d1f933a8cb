package serialhost

import (
	"bufio"
	"errors"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/tnc"
)

// The channels that both personalities have.
const (
	catChannel     HostChannel = 253
	statusChannel  HostChannel = 254
	generalChannel HostChannel = 255
)

// mostUnread is the most bytes that may wait for a host to fetch them, before it counts as lost.
const mostUnread = 1 << 20

// personality is what the channels of host mode mean: ARDOP's own, or a Pactor modem's.
type personality interface {
	hub.Host
	// take acts on anything but a poll. It runs on the line's goroutine.
	take(f hostFrame) hostReply
	// waiting lists the channels with notifications, and fetch answers a poll. They run on the station's.
	waiting() []HostChannel
	fetch(c HostChannel) hostReply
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
	m.hub.Loop.Do(func(s *tnc.Station) { m.hub.Attach(s, m.personality) })
	defer func() { m.hub.SaveUndelivered(m.unfetchedMail()) }()
	defer m.hub.Loop.Do(func(s *tnc.Station) { m.hub.Detach(s, m.personality) })
	read := readPlainFrame
	if m.sealed {
		read = readSealedFrame
	}
	for {
		silence := time.AfterFunc(m.hub.PollPatience, m.Finish)
		f, err := read(in)
		silence.Stop()
		switch {
		case errors.Is(err, hub.ErrCRC):
			m.Post(hub.Message{Bytes: []byte(resendRequest)})
		case errors.Is(err, errResend), err == nil && m.isRepeat(f):
			m.Post(hub.Message{Bytes: m.lastReply})
		case err != nil:
			return err
		case f.leavesHostMode():
			m.confirm(f)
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
	first.code &^= ResetBit
	return m.sealed && f == first
}

// confirm drops what the last reply carried, if f shows that the host has it. Otherwise it will be offered again.
func (m *hostMode) confirm(f hostFrame) {
	toggled := (f.code^m.last.code)&ToggleBit != 0
	hasLastReply := toggled || !m.sealed
	if m.taken != nil && hasLastReply {
		m.evenIfStopped(func(*tnc.Station) { m.taken() })
	}
}

// evenIfStopped lets a host fetch the station's last words, such as PTT FALSE. By then nothing else touches the queues.
func (m *hostMode) evenIfStopped(f func(*tnc.Station)) {
	if !m.hub.Loop.Do(f) {
		f(m.hub.Station)
	}
}

func (m *hostMode) reply(f hostFrame, r hostReply) {
	m.last = f
	m.taken = r.taken
	m.lastReply = r.encode(f.channel, f.code&m.echoed)
	if m.sealed {
		m.lastReply = Seal(m.lastReply)
	}
	m.Post(hub.Message{Bytes: m.lastReply})
}

func (m *hostMode) answer(f hostFrame) (r hostReply) {
	if !f.isPoll() {
		return m.take(f)
	}
	m.evenIfStopped(func(s *tnc.Station) {
		switch f.channel {
		case generalChannel:
			var list []byte
			for _, c := range m.waiting() {
				list = append(list, byte(c+1))
			}
			r = hostReply{kind: ReplyText, body: string(list)}
		case statusChannel:
			r = hostReply{kind: ReplyData, body: statusBytes(s.Status())}
		default:
			r = m.fetch(f.channel)
		}
	})
	return r
}
