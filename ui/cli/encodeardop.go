package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

// contentFlags lists, for each kind of frame, the flags that fill it.
var contentFlags = map[ardop.Kind][]string{
	ardop.KindData:    {"hex", "text"},
	ardop.KindConReq:  {"caller", "target"},
	ardop.KindPing:    {"caller", "target"},
	ardop.KindID:      {"caller", "grid"},
	ardop.KindACK:     {"quality"},
	ardop.KindNAK:     {"quality"},
	ardop.KindConAck:  {"leader-ms"},
	ardop.KindPingAck: {"ping-snr", "quality"},
}

func (r encodeRequest) modulateARDOP() ([]float32, error) {
	t, err := ardop.FindType(r.frame, r.withdrawn)
	if errors.Is(err, ardop.ErrWithdrawn) {
		return nil, fmt.Errorf("%w; --withdrawn-modes allows it", err)
	}
	if err := cmp.Or(err, within("session", r.session, 0, math.MaxUint8)); err != nil {
		return nil, err
	}
	frame, err := r.buildARDOP(ardop.Header{Type: t, Session: ardop.Session(r.session)})
	content := append([]string{"session"}, contentFlags[t.Kind()]...)
	if err := cmp.Or(err, r.allowOnly(t.String(), content...)); err != nil {
		return nil, err
	}
	return modem.Modulate(frame, modem.DefaultFraming), nil
}

func (r encodeRequest) buildARDOP(header ardop.Header) (f ardop.Frame, err error) {
	f.Header = header
	if f.Type.Sessionless() && f.Session != ardop.NoSession {
		return f, fmt.Errorf("%v always has session %d", f.Type, ardop.NoSession)
	}
	f.Quality = protocol.Quality(r.quality)
	f.SNR = dsp.DB(r.pingSNR)
	f.Leader = time.Duration(r.heardLeaderMS) * time.Millisecond
	switch f.Type.Kind() {
	case ardop.KindData:
		f.Data, err = r.payload(f.Type.Mode().Name, f.Type.Mode().Capacity())
	case ardop.KindConReq, ardop.KindPing:
		f.Caller, f.Target, err = r.calls()
	case ardop.KindID:
		f.Caller, f.Locator, err = r.identity()
	case ardop.KindACK:
		f.Type = ardop.ACK(f.Quality)
		err = within("quality", f.Quality, ardop.LowestQuality, ardop.HighestQuality)
	case ardop.KindNAK:
		f.Type = ardop.NAK(f.Quality)
		err = within("quality", f.Quality, ardop.LowestQuality, ardop.HighestQuality)
	case ardop.KindConAck:
		err = within("leader-ms", r.heardLeaderMS, 0, int(ardop.LongestLeader.Milliseconds()))
	case ardop.KindPingAck:
		err = errors.Join(
			within("ping-snr", f.SNR, ardop.LowestPingSNR, ardop.HighestPingSNR),
			within("quality", f.Quality, ardop.LowestPingQuality, ardop.HighestQuality),
		)
	default:
	}
	return f, err
}
