// Package rdyhost speaks the dialects of 2016, with and without a CRC: one stream, and RDY after each frame.
package rdyhost

import (
	"bufio"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/protocol/fec"
	"heaviside/tnc"
)

const (
	// rdyPatience is how long a host may take to confirm a frame.
	// Silence gets no repeat, which could deliver data twice.
	rdyPatience = 5 * time.Second
	// rdyRepeats is how often a frame that the host finds damaged is sent again, before the host counts as lost.
	rdyRepeats = 2
)

// Frame is a line or a block in the dialect of 2016.
type Frame struct {
	Line  string
	Block []byte // nil in a line
}

// ReadFrame skips whatever comes before the next prefix.
func ReadFrame(in *bufio.Reader, checked bool) (frame Frame, err error) {
	var covered []byte
	switch kind, err := hub.SeekPrefix(in, "CD"); {
	case err != nil:
		return frame, err
	case kind == 'C':
		frame.Line, err = hub.ReadLine(in)
		if err != nil {
			return frame, err
		}
		covered = []byte(frame.Line + "\r")
	default:
		frame.Block, err = hub.ReadBlock(in)
		if err != nil {
			return frame, err
		}
		covered = hub.DataBlock("", frame.Block)
	}
	if checked {
		var crc uint16
		err = binary.Read(in, binary.BigEndian, &crc)
		if err == nil && crc != fec.CRC16(covered) {
			err = hub.ErrCRC
		}
	}
	return frame, err
}

// Host has commands and data on one stream, and each frame answered by RDY.
type Host struct {
	*hub.Socket
	Checked  bool             // frames carry a CRC
	verdicts chan hub.Verdict // the host's RDY or CRCFAULT
}

// Frame adds the prefix and any CRC.
func (h *Host) Frame(prefix string, body []byte) []byte {
	if h.Checked {
		body = binary.BigEndian.AppendUint16(body, fec.CRC16(body))
	}
	return slices.Concat([]byte(prefix), body)
}

// notify sends a line that the host does not confirm.
func (h *Host) notify(line string) { h.Post(hub.Message{Bytes: h.Frame("c:", []byte(line+"\r"))}) }

// confirmed waits for the host's verdict where there is a CRC, so that a repeat keeps its place in the stream.
func (h *Host) confirmed(frame []byte) hub.Message {
	if !h.Checked {
		return hub.Message{Bytes: frame}
	}
	repeats := 0
	return hub.Message{Bytes: frame, Verdict: func() hub.Verdict {
		verdict := h.awaitVerdict()
		if verdict == hub.Repeat {
			repeats++
		}
		if verdict == hub.Unconfirmed || repeats > rdyRepeats {
			h.Finish()
			return hub.Unconfirmed
		}
		return verdict
	}}
}

func (h *Host) awaitVerdict() hub.Verdict {
	select {
	case verdict := <-h.verdicts:
		return verdict
	case <-h.Closing:
	case <-time.After(rdyPatience):
	}
	if len(h.verdicts) > 0 { // it came just before the end
		return <-h.verdicts
	}
	return hub.Unconfirmed
}

func verdictOf(word string) hub.Verdict {
	if word == "RDY" {
		return hub.Confirmed
	}
	return hub.Repeat
}

func (h *Host) line(text string) hub.Message { return h.confirmed(h.Frame("c:", []byte(text+"\r"))) }

// PTTMessage has the host key or unkey the radio.
func (h *Host) PTTMessage(keyed bool) (hub.Message, *hub.Socket) {
	return h.line(hub.PTTLine(keyed)), h.Socket
}

// SendLine implements hub.Host.
func (h *Host) SendLine(line string) { h.Post(h.line(line)) }

// TakesData implements hub.Host.
func (h *Host) TakesData() bool { return true }

// SendData implements hub.Host.
func (h *Host) SendData(b hub.Block) {
	for part := range slices.Chunk(b.Data, hub.LargestBlock) {
		m := h.confirmed(h.Frame("d:", hub.DataBlock(b.Tag, part)))
		m.Mail = hub.Block{Data: part, Mail: b.Mail}.IfMail()
		h.Post(m)
	}
}

// Follow lets a TCP host go when the protocol changes, since it has the wrong dialect.
func (h *Host) Follow(event protocol.Event, _ bool) {
	if _, changed := event.(protocol.AirChanged); changed && h.Remote.IsValid() {
		h.Finish()
	}
}

// SendAnswer implements hub.Host.
func (h *Host) SendAnswer(a hub.Answer) {
	if a.Informs {
		h.SendLine(a.Text)
	}
	h.notify("RDY")
}

// Serve takes the host on at its first good frame, since a serial port may have nobody on it.
func Serve(core *hub.Hub, line *hub.Socket, checked bool) error {
	h := &Host{Socket: line, Checked: checked, verdicts: make(chan hub.Verdict, 1)}
	in := bufio.NewReader(line)
	h.notify("RDY")
	if err := hub.CheckOpening(in); err != nil {
		return err
	}
	defer core.Loop.Do(func(s *tnc.Station) { core.Detach(s, h) })
	attached := false
	for {
		frame, err := ReadFrame(in, checked)
		if err == nil && !attached {
			attached = core.Loop.Do(func(s *tnc.Station) { core.Attach(s, h) })
		}
		switch word := strings.ToUpper(frame.Line); {
		case errors.Is(err, hub.ErrCRC):
			h.notify("CRCFAULT")
			h.notify("RDY")
		case errors.Is(err, hub.ErrLongLine):
			core.Respond(h, hub.LongLineAnswer(frame.Line))
		case err != nil:
			return err
		case frame.Block != nil:
			core.EnqueueOrFault(h, frame.Block, line.Closing)
			h.notify("RDY")
		case word == "RDY" || word == "CRCFAULT" || word == "CRCFAIL":
			select {
			case h.verdicts <- verdictOf(word):
			default:
			}
		default:
			_, _ = core.Execute(h, frame.Line) // the host has had the reply, or the fault
		}
	}
}
