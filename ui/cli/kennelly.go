package cli

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"sort"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/fastmode"
	"heaviside/protocol/trace"
)

func (r encodeRequest) modulateKennelly() ([]float32, error) {
	h, control, err := fastmode.ParseName(r.frame)
	if err := cmp.Or(err, within("session", r.session, 0, math.MaxUint16)); err != nil {
		return nil, err
	}
	h.Link = fastmode.LinkID(r.session)
	if control {
		if err := r.allowOnly(r.frame, "session", "message"); err != nil {
			return nil, err
		}
		return fastmode.Modulate(fastmode.NewControlBurst(h.Width, h.Link, fastmode.Message(r.message), 0))
	}
	data, err := r.payload(protocol.ModeName(r.frame), burstCapacity(h))
	if err := cmp.Or(err, r.allowOnly(r.frame, "session", "hex", "text")); err != nil {
		return nil, err
	}
	if len(data) == 0 {
		return nil, errors.New("a burst of data needs --hex or --text")
	}
	return fastmode.Modulate(fastmode.NewBurst(h, 0, data))
}

// burstCapacity is the most bytes that fit in the longest burst, beside its header and checks.
func burstCapacity(h fastmode.Header) int {
	bound := int(h.Rate.BitsPerSecond(h.Width) * fastmode.LongestBurst.Seconds() / 8)
	return sort.Search(bound, func(bytes int) bool {
		return fastmode.NewBurst(h, 0, make([]byte, bytes+1)).Check() != nil
	})
}

// burstListener finds Kennelly's bursts beside ARDOP's frames.
// Its search is costly, so it waits for a link to be made, or to be told.
type burstListener struct {
	report   func(frameRecord)
	tracer   trace.Tracer
	receiver *fastmode.Receiver
	monitor  fastmode.Monitor
	samples  int64
}

func (l *burstListener) wake() {
	if l.receiver != nil {
		return
	}
	began := protocol.Time(dsp.Duration(l.samples))
	l.receiver = fastmode.NewReceiver(fastmode.DefaultOptions, func(b fastmode.Report) {
		b.Start += began
		b.End += began
		r := burstRecord(b)
		if from, to, known := l.monitor.Stations(b.Link); known {
			r.Sender = from.String()
			r.Receiver = to.String()
			r.summary = fmt.Sprint(from, " > ", to, ": ", r.summary)
		}
		l.report(r)
	})
	l.receiver.Tracer = l.tracer.Since(began)
}

func (l *burstListener) process(audio []float32) {
	l.samples += int64(len(audio))
	if l.receiver != nil {
		l.receiver.Process(audio)
	}
}

func (l *burstListener) note(f ardop.Reception) {
	if f.OK {
		l.monitor.Note(f.Target, f.Caller)
	}
	if f.Type.Kind() == ardop.KindConAck {
		l.wake()
	}
}

// blockRecord is one block of a Kennelly burst.
type blockRecord struct {
	OK     bool    `json:"ok"`
	Number uint8   `json:"number"`
	Offset *uint32 `json:"offset,omitempty"`
	Data   string  `json:"data,omitempty"`
}

func burstRecord(b fastmode.Report) frameRecord {
	r := frameRecord{
		Frame:   b.Name(),
		Type:    uint8(b.Rate),
		Session: uint16(b.Link),
		session: fmt.Sprintf("%04X", b.Link),
	}
	r.place(b.Start, b.End, b.SNR, b.Offset)
	var data []byte
	failed := 0
	for _, v := range b.Verdicts {
		record := blockRecord{Number: uint8(v.Number)}
		if v.OK {
			record.OK = true
			record.Offset = new(uint32(v.Offset))
			record.Data = hex.EncodeToString(v.Data)
			data = append(data, v.Data...)
		} else {
			failed++
		}
		r.Blocks = append(r.Blocks, record)
	}
	r.OK = failed == 0 && !b.Incomplete
	switch {
	case b.Runs == nil:
		control, _ := fastmode.ParseControl(b.Message, b.Supplement)
		r.Message = new(uint64(b.Message))
		r.Kind = control.Kind.String()
		r.summary = fmt.Sprintf("%v, message %#x", control.Kind, uint64(b.Message))
	case r.OK:
		r.setData(data)
	case b.Incomplete:
		r.summary = "its list of blocks was lost"
	default:
		r.summary = fmt.Sprintf("%d of %d blocks failed; %d bytes %+.40q", failed, len(b.Verdicts), len(data), data)
	}
	return r
}
