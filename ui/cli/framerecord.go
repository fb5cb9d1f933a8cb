package cli

import (
	"encoding/hex"
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	ardopmodem "heaviside/protocol/ardop/modem"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
	winmormodem "heaviside/protocol/winmor/modem"
)

// frameRecord is a line of decode --json. The pointers are nil where the frame has no such field.
type frameRecord struct {
	File    string  `json:"file"`
	Time    float64 `json:"time"`
	Frame   string  `json:"frame"`
	Type    uint8   `json:"type"`
	Session uint16  `json:"session"`
	OK      bool    `json:"ok"`

	Data     *string          `json:"data,omitempty"`
	Sender   string           `json:"sender,omitempty"`
	Receiver string           `json:"receiver,omitempty"`
	Kind     string           `json:"kind,omitempty"`
	Caller   string           `json:"caller,omitempty"`
	Target   string           `json:"target,omitempty"`
	Grid     *string          `json:"grid,omitempty"`
	LeaderMS *int64           `json:"leader_ms,omitempty"`
	Quality  protocol.Quality `json:"quality,omitempty"`
	PingSNR  *int             `json:"ping_snr,omitempty"`
	Code     *winmor.Code     `json:"code,omitempty"`
	Packets  []packetRecord   `json:"packets,omitempty"`
	Message  *uint64          `json:"message,omitempty"`
	Blocks   []blockRecord    `json:"blocks,omitempty"`

	SNR       float64          `json:"snr_db"`
	Offset    float64          `json:"offset_hz"`
	RxQuality protocol.Quality `json:"rx_quality"`

	start, end protocol.Time
	session    string // for people
	summary    string // of what the frame carries, for people
}

// packetRecord is one carrier of a WINMOR frame.
type packetRecord struct {
	OK     bool       `json:"ok"`
	PSN    winmor.PSN `json:"psn,omitempty"`
	Strong bool       `json:"strong,omitempty"`
	Data   string     `json:"data,omitempty"`
}

func (r *frameRecord) place(start, end protocol.Time, snr dsp.DB, offset dsp.Hz) {
	r.start = start
	r.end = end
	r.Time = rounded(max(time.Duration(start), 0).Seconds(), 3)
	r.SNR = rounded(float64(snr), 1)
	r.Offset = rounded(float64(offset), 1)
}

func rounded(x float64, places int) float64 {
	return math.Round(x*math.Pow10(places))/math.Pow10(places) + 0 // adding zero turns -0 into 0
}

// setData quotes, which keeps bytes from the air from steering a terminal.
func (r *frameRecord) setData(data []byte) {
	r.Data = new(hex.EncodeToString(data))
	r.summary = fmt.Sprintf("%d bytes %+.40q", len(data), data)
}

func (r *frameRecord) setCalls(caller, target protocol.CallSign) {
	r.Caller = caller.String()
	r.Target = target.String()
	r.summary = fmt.Sprint(caller, " > ", target)
}

func (r *frameRecord) setIdentity(call protocol.CallSign, locator protocol.Locator) {
	r.Caller = call.String()
	r.Grid = new(locator.String())
	r.summary = fmt.Sprint(call, " ", locator)
}

// receiver is any waveform's.
type receiver interface {
	Process(audio []float32)
	Flush()
}

// newReceiver returns one that reports each frame, and expects the link whose start it has heard.
func (a airFlags) newReceiver(air waveform, tracer trace.Tracer, report func(frameRecord)) receiver {
	if air == winmorWaveform {
		l := &winmorListener{report: report}
		l.Receiver = winmormodem.NewReceiver(winmormodem.DefaultOptions, l)
		l.Tracer = tracer
		return l
	}
	l := &ardopListener{report: report}
	l.Receiver = ardopmodem.NewReceiver(ardopmodem.DefaultOptions, l)
	l.Withdrawn = a.withdrawn
	l.Tracer = tracer
	l.bursts = newBurstListener(air == kennellyWaveform, tracer, report)
	return l
}

type ardopListener struct {
	*ardopmodem.Receiver
	report func(frameRecord)
	bursts *burstListener
}

func (l *ardopListener) Process(audio []float32) {
	l.Receiver.Process(audio)
	l.bursts.process(audio)
}

func (l *ardopListener) Flush() {
	l.Receiver.Flush()
	l.bursts.flush()
}

func (l *ardopListener) Arriving(ardop.Header) {}

func (l *ardopListener) Heard(f ardop.Reception) {
	r := frameRecord{
		Frame:     f.Type.String(),
		Type:      f.Type.Code(),
		Session:   uint16(f.Session),
		session:   fmt.Sprintf("%02X", uint8(f.Session)),
		OK:        f.OK,
		RxQuality: f.Measured.Quality,
	}
	r.place(f.Start, f.End, f.Measured.SNR, f.Measured.Offset)
	l.bursts.note(f)
	switch kind := f.Type.Kind(); {
	case !f.OK:
		r.summary = "failed"
	case kind == ardop.KindData:
		r.setData(f.Data)
	case kind == ardop.KindConReq, kind == ardop.KindPing:
		r.setCalls(f.Caller, f.Target)
		// A receiver that expects a link does not listen for withdrawn modes.
		if kind == ardop.KindConReq && !l.Withdrawn {
			l.Session = ardop.SessionOf(f.Caller, f.Target)
		}
	case kind == ardop.KindID:
		r.setIdentity(f.Caller, f.Locator)
	case kind == ardop.KindConAck:
		r.LeaderMS = new(f.Leader.Milliseconds())
		r.summary = fmt.Sprintf("heard %v of leader", f.Leader)
	case kind == ardop.KindPingAck:
		r.PingSNR = new(int(f.SNR))
		r.Quality = f.Quality
		r.summary = fmt.Sprintf("reports %.0f dB, quality %d", f.SNR, f.Quality)
	case kind == ardop.KindACK, kind == ardop.KindNAK:
		r.Quality = f.Type.Quality()
		r.summary = fmt.Sprintf("reports quality %d", r.Quality)
	}
	l.report(r)
}

type winmorListener struct {
	*winmormodem.Receiver
	report func(frameRecord)
}

func (l *winmorListener) Arriving(winmor.Type) {}

func (l *winmorListener) Heard(f winmor.Reception) {
	r := frameRecord{
		Frame:     f.Type.String(),
		Type:      uint8(f.Type),
		Session:   uint16(f.Session),
		session:   fmt.Sprintf("%04X", f.Session),
		OK:        f.OK,
		RxQuality: f.Measured.Quality,
	}
	r.place(f.Start, f.End, f.Measured.SNR, f.Measured.Offset)
	switch {
	case f.Packets != nil:
		r.setPackets(f.Frame)
		if f.Session != winmor.NoSession {
			l.Session = f.Session
		}
	case !f.OK:
		r.summary = "failed"
	case f.Type == winmor.ConReq:
		r.setCalls(f.Caller, f.Target)
		l.Session = winmor.SessionOf(f.Caller, f.Target)
	case f.Type == winmor.ID:
		r.setIdentity(f.Caller, f.Locator)
	default:
		r.Frame = f.Name()
		r.Code = &f.Code
		r.summary = fmt.Sprintf("code %02X", f.Code)
	}
	l.report(r)
}

func (r *frameRecord) setPackets(f winmor.Frame) {
	for _, p := range f.Packets {
		record := packetRecord{OK: true, PSN: p.PSN, Strong: p.Strong, Data: hex.EncodeToString(p.Data)}
		if p.Failed {
			record = packetRecord{}
		}
		r.Packets = append(r.Packets, record)
	}
	failed := f.Failures()
	r.summary = fmt.Sprintf("%d of %d carriers failed", failed, len(f.Packets))
	if failed == 0 {
		r.setData(f.Data())
	}
}
