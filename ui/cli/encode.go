package cli

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

const encodeHelp = `Usage: heaviside encode --frame NAME [flags] -o FILE

Writes one frame as a 12 kHz 16-bit mono WAV file. NAME is a data mode with .E or .O,
or DataACK, DataNAK, BREAK, IDLE, DISC, END, ConRejBusy, ConRejBW, IDFrame, Ping,
PingAck, ConReq500M, ConReq500F or ConAck500 (likewise 200, 1000 and 2000).

Examples:
  heaviside encode --frame 4PSK.500.100.E --text "Hello" -o hello.wav
  heaviside encode --frame ConReq2000M --caller N0CALL --target K0TEST-10 -o call.wav`

// encodeRequest is the flags of encode.
type encodeRequest struct {
	frame, hex, text, caller, target, grid, output string
	session                                        uint8
	quality, heardLeaderMS, pingSNR                int
}

// contentFlags lists, for each kind of frame, the flags that fill it.
var contentFlags = map[ardop.Kind][]string{
	ardop.KindData: {"hex", "text"}, ardop.KindConReq: {"caller", "target"}, ardop.KindPing: {"caller", "target"},
	ardop.KindID: {"caller", "grid"}, ardop.KindACK: {"quality"}, ardop.KindNAK: {"quality"},
	ardop.KindConAck: {"leader-ms"}, ardop.KindPingAck: {"ping-snr", "quality"},
}

func (p Program) encode(_ context.Context, args []string) error {
	var r encodeRequest
	flags := p.newFlags(encodeHelp)
	flags.StringVar(&r.frame, "frame", "", "the frame's `NAME`")
	flags.Uint8Var(&r.session, "session", uint8(ardop.NoSession), "the session ID, `N` from 0 to 255")
	flags.StringVar(&r.hex, "hex", "", "a data frame's payload, as hex `DIGITS`")
	flags.StringVar(&r.text, "text", "", "a data frame's payload, as `TEXT`")
	flags.StringVar(&r.caller, "caller", "", "the sender's `CALL`, for ConReq, Ping and IDFrame")
	flags.StringVar(&r.target, "target", "", "the `CALL` addressed, for ConReq and Ping")
	flags.StringVar(&r.grid, "grid", "", "the `LOCATOR`, for IDFrame")
	flags.IntVar(&r.quality, "quality", 100, "the quality `Q` that DataACK, DataNAK or PingAck reports")
	flags.IntVar(&r.heardLeaderMS, "leader-ms", 240, "the leader that ConAck reports, in `MS`")
	flags.IntVar(&r.pingSNR, "ping-snr", 0, "the SNR that PingAck reports, in `DB`")
	flags.StringVarP(&r.output, "output", "o", "", "the `FILE` to write, or - for standard output")
	if err := parseAlone(flags, args); err != nil {
		return err
	}
	if r.frame == "" || r.output == "" {
		return usagef("both --frame and -o are needed")
	}
	frame, err := r.build()
	if err == nil {
		err = checkContentFlags(flags, frame.Type)
	}
	if err != nil {
		return usageError{err}
	}
	file := wav.Encode(modem.Modulate(frame, modem.DefaultFraming))
	if r.output == "-" {
		_, err = p.Stdout.Write(file)
		return err
	}
	return os.WriteFile(r.output, file, 0o666)
}

// checkContentFlags refuses content that the frame would silently drop.
func checkContentFlags(flags *pflag.FlagSet, t ardop.Type) (err error) {
	allowed := append([]string{"frame", "output", "session"}, contentFlags[t.Kind()]...)
	flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) {
			err = fmt.Errorf("%v has no room for --%s", t, f.Name)
		}
	})
	return err
}

func (r encodeRequest) build() (f ardop.Frame, err error) {
	if f.Type, err = ardop.ParseType(r.frame); err != nil {
		return f, err
	}
	if f.Session = ardop.Session(r.session); f.Type.Sessionless() && f.Session != ardop.NoSession {
		return f, fmt.Errorf("%v always has session %d", f.Type, ardop.NoSession)
	}
	f.Quality, f.SNR, f.Leader = protocol.Quality(r.quality), dsp.DB(r.pingSNR), time.Duration(r.heardLeaderMS)*time.Millisecond
	switch f.Type.Kind() {
	case ardop.KindData:
		f.Data, err = r.payload(f.Type.Mode())
	case ardop.KindConReq, ardop.KindPing:
		if f.Caller, err = callFlag("caller", r.caller); err == nil {
			f.Target, err = callFlag("target", r.target)
		}
	case ardop.KindID:
		if f.Caller, err = callFlag("caller", r.caller); err == nil {
			f.Locator, err = protocol.ParseLocator(r.grid)
		}
	case ardop.KindACK:
		f.Type, err = ardop.ACK(f.Quality), within("quality", f.Quality, ardop.LowestQuality, ardop.HighestQuality)
	case ardop.KindNAK:
		f.Type, err = ardop.NAK(f.Quality), within("quality", f.Quality, ardop.LowestQuality, ardop.HighestQuality)
	case ardop.KindConAck:
		err = within("leader-ms", r.heardLeaderMS, 0, int(ardop.LongestLeader.Milliseconds()))
	case ardop.KindPingAck:
		err = errors.Join(within("ping-snr", f.SNR, ardop.LowestPingSNR, ardop.HighestPingSNR),
			within("quality", f.Quality, ardop.LowestPingQuality, ardop.HighestQuality))
	default:
	}
	return f, err
}

func (r encodeRequest) payload(mode *ardop.Mode) ([]byte, error) {
	data, err := hex.DecodeString(r.hex)
	switch {
	case r.hex != "" && r.text != "":
		return nil, errors.New("give --hex or --text, not both")
	case err != nil:
		return nil, fmt.Errorf("--hex needs pairs of hex digits: %w", err)
	}
	if data = append(data, r.text...); len(data) > mode.Capacity() {
		return nil, fmt.Errorf("%s holds at most %d bytes, not %d", mode.Name, mode.Capacity(), len(data))
	}
	return data, nil
}

func callFlag(name, text string) (protocol.CallSign, error) {
	if text == "" {
		return protocol.CallSign{}, fmt.Errorf("this frame needs --%s", name)
	}
	return protocol.ParseCallSign(text)
}

func within[N ~int | ~float64](name string, value, low, high N) error {
	if value < low || value > high {
		return fmt.Errorf("--%s must be from %v to %v, not %v", name, low, high, value)
	}
	return nil
}
