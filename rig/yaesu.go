package rig

import (
	"context"
	"fmt"
	"time"
)

func yaesuModels() []*Model {
	text := func(name string, pause time.Duration, width func(Mode, int) string, meters scales) *Model {
		fixed := commands{}.modes("MD02;", "MD0C;", "MD04;")
		fixed.tuner("AC000;", "AC001;")
		fixed.soundCard(unconfirmed, unconfirmed)
		return &Model{
			Name:         name,
			family:       semicolons{},
			baud:         38400,
			rates:        ratesUpTo(38400),
			twoStopBits:  true,
			handshake:    true,
			pause:        pause,
			keyOn:        "TX1;",
			keyOff:       "TX0;",
			tune:         digitsTune(9),
			meters:       meters.yaesuMeter,
			width:        width,
			transmitting: semicolons{}.flag("TX;", `TX(\d)$`),
			fixed:        fixed,
		}
	}
	fiveByte := func(name string, receiving byte) *Model {
		return &Model{
			Name:         name,
			family:       fiveBytes{},
			baud:         4800,
			twoStopBits:  true,
			keyOn:        "00 00 00 00 08",
			keyOff:       "00 00 00 00 88",
			tune:         fiveBytesTune,
			fixed:        commands{}.modes("01 00 00 00 07", "0A 00 00 00 07", "08 00 00 00 07"),
			transmitting: fiveBytes{}.status(receiving),
		}
	}
	ft710 := text("FT-710", 20*time.Millisecond, ftdxWidth, ftdx10Scales)
	ft710.twoStopBits = false
	ft710.rates = ratesUpTo(115200)
	return []*Model{
		text("FT-991", 2*time.Millisecond, ft991Width("SH0"), ft991Scales),
		text("FT-991A", 2*time.Millisecond, ft991Width("SH0"), ft991Scales),
		text("FT-891", 50*time.Millisecond, ft991Width("SH01"), ft991Scales),
		text("FTDX10", 5*time.Millisecond, ftdxWidth, ftdx10Scales),
		ft710,
		fiveByte("FT-817", 0xFF),
		fiveByte("FT-818", 0xFF),
		fiveByte("FT-857", 0x80),
		fiveByte("FT-897", 0x80),
	}
}

// fiveBytesTune writes eight digits, in tens of hertz.
func fiveBytesTune(f Hertz) (command string, fits bool) {
	tens := (f + 5) / 10
	return fmt.Sprintf("%08d 01", tens), tens < 1e8
}

func ft991Width(command string) func(Mode, int) string {
	return func(mode Mode, hertz int) string {
		steps := []step{{800, 11}, {1200, 12}, {1400, 13}, {2400, 16}}
		narrow := 0
		if mode == USB {
			steps = []step{{600, 3}, {1100, 5}, {1500, 7}, {2400, 14}}
			if hertz <= 1500 {
				narrow = 1
			}
		}
		return fmt.Sprintf("NA0%d;,%s%02d;", narrow, command, atLeast(steps, hertz))
	}
}

func ftdxWidth(mode Mode, hertz int) string {
	if mode != USBData {
		return unconfirmed
	}
	steps := []step{{600, 11}, {1200, 13}, {1400, 14}, {2400, 17}}
	return fmt.Sprintf("SH00%02d;", atLeast(steps, hertz))
}

// fiveBytes is the FT-817's protocol. It has no framing, and one opcode writes the EEPROM,
// so each command goes in a single write that is never cut short, and never at a rate that may be wrong.
type fiveBytes struct{}

// fiveBytesRest is how long the radio needs after a command, and its answer to arrive if it sends one.
const fiveBytesRest = 60 * time.Millisecond

func (fiveBytes) set(ctx context.Context, r *serialRadio, command string) error {
	if err := r.write(fromHex(command)); err != nil {
		return err
	}
	return rest(ctx, fiveBytesRest)
}

// ping asks nothing, since these radios key well through a cable that has no way back.
func (fiveBytes) ping(context.Context, *serialRadio) error { return nil }

// status reads the transmit status, in which all the bits of receiving are set while the radio is not transmitting.
func (fiveBytes) status(receiving byte) pttQuestion {
	return func(ctx context.Context, r *serialRadio) (bool, error) {
		if err := r.write(fromHex("00 00 00 00 F7")); err != nil {
			return false, err
		}
		reply, err := r.read(ctx, func(held []byte) int { return len(held) })
		if err != nil {
			return false, err
		}
		latest := reply[len(reply)-1]
		return latest&receiving != receiving, nil
	}
}

func (fiveBytes) frequency(ctx context.Context, r *serialRadio) (Hertz, error) {
	if err := r.write(fromHex("00 00 00 00 03")); err != nil {
		return 0, err
	}
	reply, err := r.read(ctx, func(held []byte) int {
		const size = 5 // four bytes of BCD, and the mode
		if len(held) < size {
			return 0
		}
		return size
	})
	if err != nil {
		return 0, err
	}
	if tens, valid := fromBCD(reply[:4]); valid {
		r.known.ReportsPTT = true // so the cable has a way back
		return 10 * tens, nil
	}
	return 0, refusef("the radio's answer, % X, is no frequency", reply)
}
