package rig

import (
	"bufio"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// imitator is a program that plays rigctld. It knows f, F, t and T, and whatever quirk answers.
type imitator struct {
	address string

	mu    sync.Mutex
	keyed bool
	heard []string
	conn  net.Conn // the latest
}

// The answers that a quirk may give besides text.
const (
	asUsual = ""
	silence = "silence"
	hangUp  = "hang up"
)

// newImitator serves one client at a time.
func newImitator(t *testing.T, quirk func(line string) string) *imitator {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	s := &imitator{address: listener.Addr().String()}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			s.with(func() { s.conn = conn })
			s.serve(conn, quirk)
		}
	}()
	return s
}

func (s *imitator) with(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *imitator) serve(conn net.Conn, quirk func(string) string) {
	defer conn.Close()
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		line := lines.Text()
		s.with(func() { s.heard = append(s.heard, line) })
		switch answer := quirk(line); answer {
		case silence:
		case hangUp:
			return
		case asUsual:
			_, _ = fmt.Fprintln(conn, s.usualAnswer(line))
		default:
			_, _ = fmt.Fprintln(conn, answer)
		}
	}
}

func isBasic(line string) bool {
	return slices.Contains([]string{"f", "t", "T 0", "T 1"}, line) || strings.HasPrefix(line, "F ")
}

func (s *imitator) usualAnswer(line string) (answer string) {
	s.with(func() {
		switch {
		case line == "f":
			answer = "7100000"
		case line == "t" && s.keyed:
			answer = "1"
		case line == "t":
			answer = "0"
		case isBasic(line):
			s.keyed, answer = line == "T 1" || s.keyed && line != "T 0", "RPRT 0"
		default:
			answer = "RPRT -11"
		}
	})
	return answer
}

func (s *imitator) isKeyed() (keyed bool) {
	s.with(func() { keyed = s.keyed })
	return keyed
}

func (s *imitator) radio(t *testing.T, control bool) *Radio {
	t.Helper()
	radio := &Radio{}
	t.Cleanup(radio.Close)
	radio.Configure(Config{Keying: Keying{ByRigctld, s.address}, Control: control}, nil)
	return radio
}

func (s *imitator) wantKeyedAndUnkeyed(t *testing.T, radio *Radio) {
	t.Helper()
	must(t, radio.TestKeying(time.Minute))
	if !s.isKeyed() {
		t.Error("it was not keyed")
	}
	radio.UnkeyWithin(time.Minute)
	if s.isKeyed() {
		t.Error("it was not unkeyed")
	}
}

func otherwise(answer string) func(string) string {
	return func(line string) string {
		if isBasic(line) {
			return asUsual
		}
		return answer
	}
}

func stateOf(model int, pttType string) func(string) string {
	return func(line string) string {
		return map[string]string{`\chk_vfo`: "0", `\dump_state`: fmt.Sprintf("1\n%d\n0\nptt_type=%s\ndone", model, pttType)}[line]
	}
}

func TestAProgramThatKnowsOnlyAFewCommandsAndOneClientIsKeyedAndTuned(t *testing.T) {
	for name, quirk := range map[string]func(string) string{
		"it refuses the rest": otherwise("RPRT 1"), "it agrees to the rest": otherwise("RPRT 0"),
		"it ignores the rest": otherwise(silence), "it hangs up on the rest": otherwise(hangUp),
		"it ignores dump_state and t": func(line string) string {
			return map[string]string{`\chk_vfo`: "CHKVFO 0", `\dump_state`: silence, "t": silence}[line]
		},
		"its dump_state is slow": func(line string) string {
			if line == `\dump_state` {
				time.Sleep(700 * time.Millisecond)
			}
			return stateOf(3073, "0x1")(line)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := newImitator(t, quirk)
			radio := server.radio(t, true)
			for range 2 {
				server.wantKeyedAndUnkeyed(t, radio)
				must(t, radio.Apply(Change{Frequency, 7055000}))
			}
		})
	}
}

func TestARadioThatHamlibCannotKeyIsRefused(t *testing.T) {
	server := newImitator(t, func(line string) string {
		if strings.HasPrefix(line, "T") {
			return "RPRT 0"
		}
		return stateOf(3011, "0x0")(line)
	})
	wantError(t, server.radio(t, false).TestKeying(time.Second), "choose RTS, DTR, CM108 or VOX")
}

func TestKeyingWorksAtTheFirstTryAfterTheServerHasHungUp(t *testing.T) {
	server := newImitator(t, otherwise(asUsual))
	radio := server.radio(t, false)
	for range 2 {
		server.wantKeyedAndUnkeyed(t, radio)
		server.with(func() { server.conn.Close() })
	}
}

func TestAKeyedRadioIsNeitherPolledNorRetuned(t *testing.T) {
	t.Parallel()
	server := newImitator(t, otherwise(asUsual))
	radio := server.radio(t, true)
	must(t, radio.TestKeying(time.Minute))
	wantError(t, radio.Apply(Change{Frequency, 3590000}), "not while transmitting")
	wantError(t, radio.Apply(Change{Antenna, 2}), "not while transmitting")
	time.Sleep(pollEvery + pollEvery/2)
	server.with(func() {
		if last := server.heard[len(server.heard)-1]; last != "T 1" {
			t.Errorf("it heard %q", server.heard)
		}
	})
}

func TestALCIsReadByEachModelsScaleOrNotAtAll(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		name          string
		model         int
		reading, want float64
	}{
		{"IC-7300", 3073, 0.5, 0.5}, {"FTDX10", 1042, 0.5, 0.5}, {"TS-590S", 2031, 2.5, 0.5}, {"FT-817", 1020, 20, 0.2},
		{"K3 at four bars", 2029, 4.0 / 7, 0}, {"K3 at five", 2029, 5.0 / 7, 0.25},
		{"FT-897", 1023, 3, none}, {"FT-847", 1001, 3, none}, {"K4", 2047, 3, none}, {"TS-850", 2009, 0.5, none},
	} {
		server := newImitator(t, func(line string) string {
			if line == "l ALC" {
				return fmt.Sprint(c.reading)
			}
			return stateOf(c.model, "0x1")(line)
		})
		var radio Radio
		radio.Configure(Config{Model: rigctldModel, Port: server.address, Control: true}, nil)
		m, err := radio.Meters()
		radio.Close()
		must(t, err)
		if (m.ALC == nil) != math.IsNaN(c.want) || m.ALC != nil && math.Abs(*m.ALC-c.want) > 0.001 {
			t.Errorf("the %s reads %+v", c.name, m)
		}
	}
}
