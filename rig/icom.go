package rig

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

func icomModels() []*Model {
	// The oldest set the mode and then data mode, each in its own way.
	older := func(name string, address byte, dataMode, widthCommand string) *Model {
		fixed := commands{}.modes("06 01,"+dataMode+" 00 00", "06 01,"+dataMode+" 01 01", "06 05")
		fixed.tuner("1C 01 00", "1C 01 01")
		filterCommands := map[Mode]string{USB: "06 01 %02d", USBData: dataMode + " 01 %02d"}
		filter := func(mode Mode, number int) string { return fmt.Sprintf(filterCommands[mode], number) }
		width := func(_ Mode, hertz int) string { return fmt.Sprintf("%s %02d", widthCommand, icomWidth(hertz)) }
		return &Model{
			Name:         name,
			family:       civ{},
			baud:         19200,
			rates:        ratesUpTo(19200),
			address:      address,
			keyOn:        "1C 00 01",
			keyOff:       "1C 00 00",
			tune:         civTune("05"),
			meters:       icomMeter,
			transmitting: civ{}.transmitting,
			fixed:        fixed,
			width:        width,
			filter:       filter,
		}
	}
	usual := func(name string, address byte) *Model { return older(name, address, "1A 06", "1A 03") }
	newer := func(name string, address byte) *Model {
		m := usual(name, address)
		m.rates = ratesUpTo(115200)
		m.fixed.modes("26 00 01 00 01", "26 00 01 01 01", "26 00 05 00 01")
		m.tune = civTune("25 00")
		m.filter = func(mode Mode, number int) string { return fmt.Sprintf("26 00 01 %02d %02d", mode-USB, number) }
		return m
	}
	source := func(m *Model, item string) commands { return m.fixed.soundCard(item+" 01", item+" 03") } // ACC, or USB

	ic705 := newer("IC-705", 0xA4)
	ic7100 := usual("IC-7100", 0x88)
	ic7200 := older("IC-7200", 0x76, "1A 04", "1A 02")
	ic7300 := newer("IC-7300", 0x94)
	ic7410 := usual("IC-7410", 0x80)
	ic7600 := usual("IC-7600", 0x7A)
	ic7610 := newer("IC-7610", 0x98)
	ic9100 := usual("IC-9100", 0x7C)
	ic9700 := newer("IC-9700", 0xA2)
	ic705.fixed.soundCard("1A 05 01 19 00", "1A 05 01 19 01")
	source(ic7100, "1A 05 00 91").antennas(unconfirmed, unconfirmed)
	source(ic7200, "1A 03 24").with(Modulation, int64(FM), "")
	source(ic7300, "1A 05 00 67")
	ic7410.fixed.modes("06 01", unconfirmed, "06 05").antennas("12 00", "12 01").soundCard(unconfirmed, unconfirmed)
	source(ic7600, "1A 05 00 31").antennas("12 00 00", "12 01 00")
	source(ic7610, "1A 05 00 92").antennas("12 00", "12 01")
	source(ic9100, "1A 05 00 57").antennas("12 00", "12 01")
	source(ic9700, "1A 05 01 16").tuner("", "")
	return []*Model{ic705, ic7100, ic7200, ic7300, ic7410, ic7600, ic7610, ic9100, ic9700}
}

// icomWidth is the radio's number for a filter: 10 is 600 Hz, and each step above it adds 100 Hz.
func icomWidth(hertz int) int { return 4 + hertz/100 }

// xieguModels speak a loose CI-V.
// Hamlib finds the G90 unreliable at the commands of the newer Icoms, so both get the older.
func xieguModels() []*Model {
	model := func(name, usb, data string) *Model {
		return &Model{
			Name:         name,
			family:       civ{loose: true},
			baud:         19200,
			address:      0xA4,
			keyOn:        "1C 00 01",
			keyOff:       "1C 00 00",
			tune:         civTune("05"),
			transmitting: civ{loose: true}.transmitting,
			fixed:        commands{}.modes(usb, data, "06 05").tuner(unconfirmed, unconfirmed),
		}
	}
	x6100 := model("X6100", "06 01,1A 06 00 00", "06 01,1A 06 01 01")
	x6100.bytewise = true
	x6100.pause = 3 * time.Millisecond
	return []*Model{model("G90", "06 01", unconfirmed), x6100}
}

// civTune writes ten digits as BCD, lowest pair first.
func civTune(command string) func(Hertz) (string, bool) {
	return func(f Hertz) (string, bool) {
		text := command
		rest := f
		for range 5 {
			text += fmt.Sprintf(" %02d", rest%100)
			rest /= 100
		}
		return text, f < 1e10
	}
}

// fromHex reads the notation of the binary families.
func fromHex(command string) []byte {
	raw, _ := hex.DecodeString(strings.ReplaceAll(command, " ", "")) // the tables hold nothing else
	return raw
}

// fromBCD reads decimal digits, highest first.
func fromBCD(raw []byte) (Hertz, bool) {
	f, err := strconv.ParseInt(hex.EncodeToString(raw), 10, 64)
	return Hertz(f), err == nil
}

// The bytes of CI-V.
const (
	civStart         = 0xFE
	civEnd           = 0xFD
	civDone          = 0xFB
	civRefused       = 0xFA
	civUs            = 0xE0 // the controller's address
	civReadFrequency = 0x03
	civReadMeter     = 0x15
)

// civ is Icom's bus. It may echo what we send, and carry reports that nobody asked for.
type civ struct {
	// loose is for Xiegu's radios. Their address varies with the firmware, and some confirm a command by repeating it.
	loose bool
}

// ask waits for a reply whose body wanted accepts.
func (c civ) ask(ctx context.Context, r *serialRadio, body []byte, wanted func([]byte) bool) error {
	err := r.write(slices.Concat([]byte{civStart, civStart, r.address(), civUs}, body, []byte{civEnd}))
	for err == nil {
		var frame []byte
		frame, err = r.readTo(ctx, civEnd)
		frame = frame[bytes.LastIndexByte(frame, civStart)+1:]
		if !c.isReply(r, frame) {
			continue
		}
		reply := frame[2:]
		if bytes.Equal(reply, []byte{civRefused}) {
			return errRefused
		}
		if wanted(reply) {
			return nil
		}
	}
	return err
}

// isReply reports whether a frame, which begins with its two addresses, is to us and from the radio.
func (c civ) isReply(r *serialRadio, frame []byte) bool {
	if len(frame) < 2 || frame[0] != civUs {
		return false
	}
	anyAddress := c.loose && r.config.IcomAddress == 0
	return anyAddress || frame[1] == r.address()
}

func (c civ) set(ctx context.Context, r *serialRadio, command string) error {
	body := fromHex(command)
	return c.ask(ctx, r, body, func(reply []byte) bool {
		repeated := c.loose && bytes.Equal(reply, body)
		return repeated || bytes.Equal(reply, []byte{civDone})
	})
}

func (c civ) frequency(ctx context.Context, r *serialRadio) (f Hertz, err error) {
	err = c.ask(ctx, r, []byte{civReadFrequency}, func(reply []byte) (valid bool) {
		if len(reply) == 6 && reply[0] == civReadFrequency {
			slices.Reverse(reply[1:])
			f, valid = fromBCD(reply[1:])
		}
		return valid
	})
	return f, err
}

func (c civ) ping(ctx context.Context, r *serialRadio) error {
	return c.ask(ctx, r, []byte{civReadFrequency}, func([]byte) bool { return true })
}

func (c civ) transmitting(ctx context.Context, r *serialRadio) (keyed bool, err error) {
	query := []byte{0x1C, 0x00}
	err = c.ask(ctx, r, query, func(reply []byte) bool {
		state, isAnswer := bytes.CutPrefix(reply, query)
		keyed = !bytes.Equal(state, []byte{0})
		return isAnswer && len(state) == 1
	})
	return keyed, err
}
