package rig

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// kenwoodModels has Elecraft's and QRP Labs' too, which speak the same.
func kenwoodModels() []*Model {
	model := func(name string, baud int, data string) *Model {
		return &Model{
			Name:         name,
			family:       semicolons{},
			baud:         baud,
			rates:        ratesUpTo(115200),
			keyOn:        "TX;",
			keyOff:       "RX;",
			tune:         digitsTune(11),
			transmitting: semicolons{}.flag("IF;", `IF[^;]{26}(\d)[^;]*$`),
			fixed:        commands{}.modes("MD2;", data, "MD4;"),
		}
	}
	ts590 := func(name, sourceMenu string) *Model {
		m := model(name, 115200, "")
		m.handshake = true
		m.keyOnData = "TX1;"
		m.width = ts590Edges
		m.fixed.modes("MD2;,DA0;", "MD2;,DA1;", "MD4;")
		m.fixed.antennas("AN199;", "AN299;")
		m.fixed.tuner(unconfirmed, unconfirmed)
		m.fixed.soundCard(sourceMenu+"0;", sourceMenu+"1;")
		return m
	}
	elecraft := func(name string) *Model {
		m := model(name, 38400, "MD6;,DT0;")
		m.pause = 10 * time.Millisecond
		m.width = func(_ Mode, hertz int) string { return fmt.Sprintf("BW%04d;", hertz/10) }
		m.fixed.antennas("AN1;", "AN2;").tuner(unconfirmed, unconfirmed)
		m.rates = ratesUpTo(38400)
		m.transmitting = semicolons{}.flag("TQ;", `TQ(\d)$`)
		return m
	}
	qrpLabs := func(name, data string) *Model {
		m := model(name, 9600, data)
		m.fixed.with(Modulation, int64(FM), unconfirmed)
		return m
	}
	qdx := qrpLabs("QDX", "MD2;")
	qdx.singleTone = true // it measures the audio's frequency, and sends a carrier there
	ts480 := model("TS-480", 9600, "")
	ts2000 := model("TS-2000", 9600, "")
	ts480.width = neverConfirmed
	ts480.handshake = true
	ts480.keyOnData = "TX1;"
	ts2000.width = neverConfirmed
	ts2000.handshake = true
	ts2000.transmitting = unlessImitated(ts2000.transmitting)
	ts480.fixed.antennas("AN1;", "AN2;").tuner(unconfirmed, "AC110;")
	ts2000.fixed.antennas("AN1;", "AN2;").tuner(unconfirmed, unconfirmed)
	return []*Model{
		ts480, ts590("TS-590S", "EX0630000"), ts590("TS-590SG", "EX0690000"), ts2000,
		elecraft("K3"), elecraft("KX3"), qdx, qrpLabs("QMX", unconfirmed),
	}
}

// ts590Edges sets the edges around 1500 Hz. In data mode the sources disagree on what these commands mean.
func ts590Edges(mode Mode, hertz int) string {
	if mode != USB {
		return unconfirmed
	}
	low := min(1500-hertz/2, 1000)
	high := 1500 + hertz/2
	lowStep := 1 + low/100                // 0 and 50 Hz, and then steps of 100 Hz
	highStep := (high - 1000 + 199) / 200 // steps of 200 Hz from 1000 Hz, rounded up
	return fmt.Sprintf("SL%02d;,SH%02d;", lowStep, highStep)
}

func digitsTune(digits int) func(Hertz) (string, bool) {
	return func(f Hertz) (string, bool) {
		command := fmt.Sprintf("FA%0*d;", digits, f)
		return command, len(command) == digits+len("FA;")
	}
}

// semicolons is the text that Kenwood's, Elecraft's and newer Yaesu radios speak.
type semicolons struct{}

var (
	identityReply  = regexp.MustCompile(`ID\d+$`)
	frequencyReply = regexp.MustCompile(`FA(\d{8,11})$`)
	errorReply     = regexp.MustCompile(`^\s*[?EO]$`)
)

func (semicolons) ask(ctx context.Context, r *serialRadio, query string, wanted *regexp.Regexp) ([][]byte, error) {
	err := r.write([]byte(query))
	for err == nil {
		var reply []byte
		reply, err = r.readTo(ctx, ';')
		if errorReply.Match(reply) {
			return nil, errRefused
		}
		if match := wanted.FindSubmatch(reply); match != nil {
			return match, nil
		}
	}
	return nil, err
}

// flag reads a digit that is 1 while CAT has the radio keyed.
func (s semicolons) flag(query, reply string) pttQuestion {
	wanted := regexp.MustCompile(reply)
	return func(ctx context.Context, r *serialRadio) (bool, error) {
		match, err := s.ask(ctx, r, query, wanted)
		return err == nil && string(match[1]) == "1", err
	}
}

// unlessImitated spares the programs that play a TS-2000, since Hamlib 4.5.4's rigctlcom crashes on IF.
// A real one gives its type when asked, and they pass on to the next question.
func unlessImitated(ask pttQuestion) pttQuestion {
	typeOrFrequency := regexp.MustCompile(`(TY|FA)[ \d]+$`)
	return func(ctx context.Context, r *serialRadio) (bool, error) {
		if r.known.ReportsPTT {
			return ask(ctx, r)
		}
		match, err := semicolons{}.ask(ctx, r, "TY;FA;", typeOrFrequency)
		switch {
		case err != nil:
			return false, err
		case string(match[1]) == "FA":
			return false, errCannotAsk
		default:
			return ask(ctx, r)
		}
	}
}

func (s semicolons) ping(ctx context.Context, r *serialRadio) error {
	_, err := s.ask(ctx, r, "ID;", identityReply)
	return err
}

// set follows the command with a query, since a command that succeeds gets no answer.
func (s semicolons) set(ctx context.Context, r *serialRadio, command string) error {
	err := r.write([]byte(command))
	if err == nil {
		err = s.ping(ctx, r)
	}
	return err
}

func (s semicolons) frequency(ctx context.Context, r *serialRadio) (Hertz, error) {
	match, err := s.ask(ctx, r, "FA;", frequencyReply)
	if err != nil {
		return 0, err
	}
	f, err := strconv.ParseInt(string(match[1]), 10, 64)
	return Hertz(f), err
}
