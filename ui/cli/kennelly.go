package cli

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"sort"
	"time"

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

// vigil is how long bursts are looked for after any sign of a signal, as in a live station. That search is costly.
const vigil = 30 * time.Second

// burstListener finds Kennelly's bursts beside ARDOP's frames.
// A recording's start counts as a sign, since it may begin in the middle of a link.
type burstListener struct {
	report func(frameRecord)
	tracer trace.Tracer
	always bool

	receiver          *fastmode.Receiver // nil while the band is quiet
	busy              *dsp.BusyDetector
	monitor           fastmode.Monitor
	samples, lastSign int64
}

func newBurstListener(always bool, tracer trace.Tracer, report func(frameRecord)) *burstListener {
	const width, usualThreshold = 2000, 5
	l := &burstListener{report: report, tracer: tracer, always: always, busy: dsp.NewBusyDetector()}
	l.busy.Watch(width, usualThreshold)
	return l
}

func (l *burstListener) process(audio []float32) {
	l.busy.Process(audio)
	if l.always || l.busy.Busy() {
		l.lastSign = l.samples
	}
	quiet := dsp.Duration(l.samples-l.lastSign) > vigil
	if quiet {
		l.receiver = nil
	} else if l.receiver == nil {
		l.wake()
	}
	l.samples += int64(len(audio))
	if l.receiver != nil {
		l.receiver.Process(audio)
	}
}

func (l *burstListener) wake() {
	began := protocol.Time(dsp.Duration(l.samples))
	l.receiver = fastmode.NewReceiver(fastmode.DefaultOptions, func(b fastmode.Report) {
		l.lastSign = l.samples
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

func (l *burstListener) flush() {
	if l.receiver != nil {
		l.receiver.Flush()
	}
}

func (l *burstListener) note(f ardop.Reception) {
	l.lastSign = l.samples
	if f.OK {
		l.monitor.Note(f.Target, f.Caller)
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
	r.RxQuality = 100 // as the live station gives it: the share of the blocks that are good
	if blocks := len(b.Verdicts); blocks > 0 {
		r.RxQuality = protocol.Quality(100 * (blocks - failed) / blocks)
	}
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
