package cli

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"heaviside/dsp/wav"
	"heaviside/protocol"
)

const encodeHelp = `Usage: heaviside encode --frame NAME [flags] -o FILE

Writes one frame as a 12 kHz 16-bit mono WAV file.

ARDOP's NAME is a data mode with .E or .O, or DataACK, DataNAK, BREAK, IDLE, DISC, END, ConRejBusy,
ConRejBW, IDFrame, Ping, PingAck, ConReq500M, ConReq500F or ConAck500 (likewise 200, 1000 and 2000).

WINMOR's is FSK4_2CarShort, FSK4_2Car, PSK4_2Car, PSK8_2Car or PSK16_2Car (likewise 8Car), FEC500,
FEC1600, ConReq, IDFrame, ACK, IDLE, BREAK, OVER, ReqPSN or DISC.

Kennelly's is K500, K1000, K2000 or K2400, a dot, and a rate from 0 to 38 or the word control.

Examples:
  heaviside encode --frame 4PSK.500.100.E --text "Hello" -o hello.wav
  heaviside encode --frame ConReq2000M --caller N0CALL --target K0TEST-10 -o call.wav
  heaviside encode --protocol winmor --frame PSK8_2Car --text "Hello" -o hello.wav
  heaviside encode --protocol kennelly --frame K2400.12 --text "Hello" -o hello.wav`

// encodeRequest is the flags of encode.
type encodeRequest struct {
	airFlags
	flags                                          *pflag.FlagSet
	frame, hex, text, caller, target, grid, output string
	session, quality, heardLeaderMS, pingSNR, psn  int
	code                                           uint8
	message                                        uint64
	strong                                         bool
}

func (p Program) encode(_ context.Context, args []string) error {
	flags := p.newFlags(encodeHelp)
	r := encodeRequest{flags: flags}
	flags.StringVar(&r.frame, "frame", "", "the frame's `NAME`")
	r.declare(flags)
	flags.IntVar(&r.session, "session", 255,
		"the session ID: `N` from 0 to 255, or for WINMOR and Kennelly up to 65535")
	flags.StringVar(&r.hex, "hex", "", "a data frame's payload, as hex `DIGITS`")
	flags.StringVar(&r.text, "text", "", "a data frame's payload, as `TEXT`")
	flags.StringVar(&r.caller, "caller", "", "the sender's `CALL`, for ConReq, Ping and IDFrame")
	flags.StringVar(&r.target, "target", "", "the `CALL` addressed, for ConReq and Ping")
	flags.StringVar(&r.grid, "grid", "", "the `LOCATOR`, for IDFrame")
	flags.IntVar(&r.quality, "quality", 100, "the quality `Q` that DataACK, DataNAK or PingAck reports")
	flags.IntVar(&r.heardLeaderMS, "leader-ms", 240, "the leader that ConAck reports, in `MS`")
	flags.IntVar(&r.pingSNR, "ping-snr", 0, "the SNR that PingAck reports, in `DB`")
	flags.IntVar(&r.psn, "psn", 1, "the number `N` of a WINMOR frame's first packet")
	flags.BoolVar(&r.strong, "strong", false, "send a WINMOR frame's packets in their second form")
	flags.Uint8Var(&r.code, "code", 0, "the `BYTE` that WINMOR's ACK carries")
	flags.Uint64Var(&r.message, "message", 0, "the `NUMBER` that Kennelly's control burst carries")
	flags.StringVarP(&r.output, "output", "o", "", "the `FILE` to write, or - for standard output")
	if err := parseAlone(flags, args); err != nil {
		return err
	}
	if r.frame == "" || r.output == "" {
		return usagef("both --frame and -o are needed")
	}
	air, err := r.read()
	if err != nil {
		return err
	}
	audio, err := r.modulate(air)
	if err != nil {
		return usageError{err}
	}
	if r.output == "-" {
		_, err = p.Stdout.Write(wav.Encode(audio))
		return err
	}
	return os.WriteFile(r.output, wav.Encode(audio), 0o666)
}

func (r encodeRequest) modulate(air waveform) ([]float32, error) {
	switch air {
	case winmorWaveform:
		return r.modulateWINMOR()
	case kennellyWaveform:
		return r.modulateKennelly()
	default:
		return r.modulateARDOP()
	}
}

// allowOnly refuses content that the frame would silently drop.
func (r encodeRequest) allowOnly(frame string, content ...string) (err error) {
	allowed := append([]string{"frame", "output", "protocol", "withdrawn-modes"}, content...)
	r.flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) {
			err = fmt.Errorf("%s has no room for --%s", frame, f.Name)
		}
	})
	return err
}

func (r encodeRequest) payload(mode protocol.ModeName, capacity int) ([]byte, error) {
	data, err := hex.DecodeString(r.hex)
	switch {
	case r.hex != "" && r.text != "":
		return nil, errors.New("give --hex or --text, not both")
	case err != nil:
		return nil, fmt.Errorf("--hex needs pairs of hex digits: %w", err)
	}
	data = append(data, r.text...)
	if len(data) > capacity {
		return nil, fmt.Errorf("%s holds at most %d bytes, not %d", mode, capacity, len(data))
	}
	return data, nil
}

func (r encodeRequest) calls() (caller, target protocol.CallSign, err error) {
	caller, err = callFlag("caller", r.caller)
	if err == nil {
		target, err = callFlag("target", r.target)
	}
	return caller, target, err
}

func (r encodeRequest) identity() (call protocol.CallSign, locator protocol.Locator, err error) {
	call, err = callFlag("caller", r.caller)
	if err == nil {
		locator, err = protocol.ParseLocator(r.grid)
	}
	return call, locator, err
}

func callFlag(name, text string) (protocol.CallSign, error) {
	if text == "" {
		return protocol.CallSign{}, fmt.Errorf("this frame needs --%s", name)
	}
	return protocol.ParseCallSign(text)
}
