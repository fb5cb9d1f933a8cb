package hostapi

import (
	"bufio"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/fec"
	"heaviside/tnc"
)

const (
	// rdyPatience is how long a host may take to confirm a frame. Silence gets no repeat, which could deliver data twice.
	rdyPatience = 5 * time.Second
	rdyRepeats  = 2
)

// rdyFrame is a line or a block in the dialect of 2016.
type rdyFrame struct {
	line  string
	block []byte // nil in a line
}

var errCRC = errors.New("the frame is damaged")

// readRDYFrame skips whatever comes before the next prefix.
func readRDYFrame(in *bufio.Reader, checked bool) (frame rdyFrame, err error) {
	var covered []byte
	switch kind, err := seekPrefix(in, "CD"); {
	case err != nil:
		return frame, err
	case kind == 'C':
		if frame.line, err = readLine(in); err != nil {
			return frame, err
		}
		covered = []byte(frame.line + "\r")
	default:
		if frame.block, err = readBlock(in); err != nil {
			return frame, err
		}
		covered = dataBlock("", frame.block)
	}
	if checked {
		var crc uint16
		if err = binary.Read(in, binary.BigEndian, &crc); err == nil && crc != fec.CRC16(covered) {
			err = errCRC
		}
	}
	return frame, err
}

// seekPrefix reads up to one of the letters and a colon, and returns the letter.
func seekPrefix(in *bufio.Reader, letters string) (byte, error) {
	for last := byte(0); ; {
		b, err := in.ReadByte()
		if err != nil || b == ':' && strings.IndexByte(letters, last) >= 0 {
			return last, err
		}
		last = b
	}
}

// rdyHost has commands and data on one stream, and each frame answered by RDY.
type rdyHost struct {
	*socket
	checked  bool      // frames carry a CRC
	verdicts chan bool // the host's RDY or CRCFAULT
}

func (h *rdyHost) frame(prefix string, body []byte) []byte {
	if h.checked {
		body = binary.BigEndian.AppendUint16(body, fec.CRC16(body))
	}
	return slices.Concat([]byte(prefix), body)
}

// notify sends a line that the host does not confirm.
func (h *rdyHost) notify(line string) { h.post(message{bytes: h.frame("c:", []byte(line+"\r"))}) }

// confirmed waits for the host's verdict where there is a CRC, so that a repeat keeps its place in the stream.
func (h *rdyHost) confirmed(frame []byte) message {
	m, repeats := message{bytes: frame}, 0
	if h.checked {
		m.again = func() bool {
			select {
			case good := <-h.verdicts:
				if repeats++; good || repeats <= rdyRepeats {
					return !good
				}
			case <-h.closing:
			case <-time.After(rdyPatience):
			}
			h.finish()
			return false
		}
	}
	return m
}

func (h *rdyHost) line(text string) message { return h.confirmed(h.frame("c:", []byte(text+"\r"))) }

func (h *rdyHost) pttMessage(keyed bool) (message, *socket) { return h.line(pttLine(keyed)), h.socket }

func (h *rdyHost) sendLine(line string) { h.post(h.line(line)) }
func (h *rdyHost) takesData() bool      { return true }

func (h *rdyHost) sendData(b block) {
	m := h.confirmed(h.frame("d:", dataBlock(b.tag, b.data)))
	m.mail = b.ifMail()
	h.post(m)
}

// follow lets a TCP host go when the protocol changes, since it has the wrong dialect.
func (h *rdyHost) follow(event protocol.Event, _ bool) {
	if _, changed := event.(protocol.AirChanged); changed && h.remote.IsValid() {
		h.finish()
	}
}

func (h *rdyHost) sendAnswer(a answer) {
	if a.informs {
		h.sendLine(a.text)
	}
	h.notify("RDY")
}

// serveRDY takes the host on at its first good frame, since a serial port may have nobody on it.
func (hub *Hub) serveRDY(line *socket, checked bool) error {
	h, in := &rdyHost{line, checked, make(chan bool, 1)}, bufio.NewReader(line)
	h.notify("RDY")
	if err := checkOpening(in); err != nil {
		return err
	}
	defer hub.loop.Do(func(s *tnc.Station) { hub.detach(s, h) })
	for attached := false; ; {
		frame, err := readRDYFrame(in, checked)
		if err == nil && !attached {
			attached = hub.loop.Do(func(s *tnc.Station) { hub.attach(s, h) })
		}
		switch word := strings.ToUpper(frame.line); {
		case errors.Is(err, errCRC):
			h.notify("CRCFAULT")
			h.notify("RDY")
		case errors.Is(err, errLongLine):
			hub.answer(h, longLineAnswer(frame.line))
		case err != nil:
			return err
		case frame.block != nil:
			hub.enqueueOrFault(h, frame.block, line.closing)
			h.notify("RDY")
		case word == "RDY" || word == "CRCFAULT" || word == "CRCFAIL":
			select {
			case h.verdicts <- word == "RDY":
			default:
			}
		default:
			_, _ = hub.execute(h, frame.line) // the host has had the reply, or the fault
		}
	}
}
