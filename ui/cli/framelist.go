package cli

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// frameList prints the frames of one recording.
type frameList struct {
	out    io.Writer
	file   string
	asJSON bool
	follow func(ardop.Session) // tells the receiver which link to expect
	err    error
}

// frameRecord is a line of decode --json. The pointers are nil where the frame has no such field.
type frameRecord struct {
	File    string        `json:"file"`
	Time    float64       `json:"time"`
	Frame   string        `json:"frame"`
	Type    ardop.Type    `json:"type"`
	Session ardop.Session `json:"session"`
	OK      bool          `json:"ok"`

	Data     *string          `json:"data,omitempty"`
	Caller   string           `json:"caller,omitempty"`
	Target   string           `json:"target,omitempty"`
	Grid     *string          `json:"grid,omitempty"`
	LeaderMS *int64           `json:"leader_ms,omitempty"`
	Quality  protocol.Quality `json:"quality,omitempty"`
	PingSNR  *int             `json:"ping_snr,omitempty"`

	SNR       float64          `json:"snr_db"`
	Offset    float64          `json:"offset_hz"`
	RxQuality protocol.Quality `json:"rx_quality"`

	summary string // of what the frame carries, for people
}

func (l *frameList) Arriving(ardop.Header) {}

func (l *frameList) Heard(heard ardop.Reception) {
	r := frameRecord{
		File: l.file, Time: rounded(max(time.Duration(heard.Start), 0).Seconds(), 3),
		Frame: heard.Type.String(), Type: heard.Type, Session: heard.Session, OK: heard.OK,
		SNR: rounded(float64(heard.Measured.SNR), 1), Offset: rounded(float64(heard.Measured.Offset), 1),
		RxQuality: heard.Measured.Quality, summary: "failed",
	}
	if heard.OK {
		r.setContents(heard.Frame)
		if heard.Type.Kind() == ardop.KindConReq {
			l.follow(ardop.SessionOf(heard.Caller, heard.Target))
		}
	}
	switch {
	case l.err != nil:
	case l.asJSON:
		l.err = json.NewEncoder(l.out).Encode(r)
	default:
		_, l.err = fmt.Fprintf(l.out, "%s %8.2f s  %-16s  session %02X  %5.1f dB  %+6.1f Hz  quality %3d  %s\n",
			r.File, r.Time, r.Frame, uint8(r.Session), r.SNR, r.Offset, r.RxQuality, r.summary)
	}
}

func (r *frameRecord) setContents(f ardop.Frame) {
	r.Caller, r.Target, r.summary = f.Caller.String(), f.Target.String(), ""
	switch f.Type.Kind() {
	case ardop.KindData:
		// Quoting keeps bytes from the air from steering a terminal.
		r.Data, r.summary = pointer(hex.EncodeToString(f.Data)), fmt.Sprintf("%d bytes %+.40q", len(f.Data), f.Data)
	case ardop.KindConReq, ardop.KindPing:
		r.summary = r.Caller + " > " + r.Target
	case ardop.KindID:
		r.Grid, r.summary = pointer(f.Locator.String()), r.Caller+" "+f.Locator.String()
	case ardop.KindConAck:
		r.LeaderMS, r.summary = pointer(f.Leader.Milliseconds()), fmt.Sprintf("heard %v of leader", f.Leader)
	case ardop.KindPingAck:
		r.PingSNR, r.Quality = pointer(int(f.SNR)), f.Quality
		r.summary = fmt.Sprintf("reports %.0f dB, quality %d", f.SNR, f.Quality)
	case ardop.KindACK, ardop.KindNAK:
		r.Quality, r.summary = f.Type.Quality(), fmt.Sprintf("reports quality %d", f.Type.Quality())
	default:
	}
}

func pointer[T any](value T) *T { return &value }

func rounded(x float64, places int) float64 {
	return math.Round(x*math.Pow10(places))/math.Pow10(places) + 0 // adding zero turns -0 into 0
}
