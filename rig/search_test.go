package rig

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// newShackSetTo has a radio that answers only at one rate, and if it has the handshake, only while RTS is high.
func newShackSetTo(t *testing.T, c Config, menu portSetting) *shack {
	t.Helper()
	s := newBareShack(t, c)
	usual := s.answer
	s.answer = func(command []byte) string {
		if s.setting.baud != menu.baud || menu.rts && !s.setting.rts {
			return ""
		}
		return usual(command)
	}
	s.Configure(c, nil)
	return s
}

func TestEveryRateAndHandshakeOfEveryModelIsFound(t *testing.T) {
	for _, m := range Models {
		for _, baud := range m.rates {
			for _, menu := range []portSetting{{baud, false}, {baud, m.handshake}} {
				for _, control := range []bool{false, true} {
					synctest.Test(t, func(t *testing.T) {
						c := byCAT(t, m.Name)
						c.Control = control
						s := newShackSetTo(t, c, menu)
						pass(searchTime)
						began := time.Now()
						err := s.TestKeying(time.Second)
						if trouble := lastHealth(
							s.News(),
						); err != nil || trouble != nil || s.setting != menu || len(s.modes) != 1 ||
							time.Since(began) > probeTime {
							t.Errorf("the %s at %v: %v, %v; the port is at %v after %d openings",
								m.Name, menu, err, trouble, s.setting, len(s.modes))
						}
					})
				}
			}
		}
	}
}

func TestAYaesuFromTheFactoryIsFoundWhenItIsSwitchedOnLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShackSetTo(t, byCAT(t, "FT-991A"), portSetting{4800, true})
		var on func([]byte) string
		s.with(func() { on, s.answer = s.answer, nil })
		pass(time.Hour)
		s.with(func() { s.answer = on })
		if s.rtsTime > time.Second {
			t.Errorf("RTS, which may key a radio, was high for %v", s.rtsTime)
		}
		for range 3 { // short frames, whose end cuts the search short
			s.Key(time.Second)
			pass(600 * time.Millisecond)
			s.Unkey()
		}
		pass(5 * time.Second)
		if err := lastHealth(s.News()); err != nil || s.setting != (portSetting{4800, true}) {
			t.Error(err, s.setting)
		}
	})
}

func TestTheSearchKeepsToWhatTheSettingsAndTheRadioAllow(t *testing.T) {
	for name, change := range map[string]func(*Config){
		"RTS keys":      func(c *Config) { c.Keying, c.Baud = Keying{ByRTS, c.Port}, 38400 },
		"no handshake":  func(c *Config) { c.Model, c.Baud = byCAT(t, "K3").Model, 38400 },
		"may be harmed": func(c *Config) { c.Model = byCAT(t, "FT-817").Model },
	} {
		synctest.Test(t, func(t *testing.T) {
			c := byCAT(t, "FT-991")
			change(&c)
			s := newBareShack(t, c)
			tried := map[portSetting]bool{}
			s.answer = func([]byte) string { tried[s.setting] = true; return "" }
			s.Configure(c, nil)
			_, err := s.Frequency()
			wantError(t, err, "does not answer")
			s.Close()
			if len(tried) != 1 || s.rtsTime != 0 {
				t.Errorf("%s: it tried %v", name, tried)
			}
		})
	}
}

func TestARadioSwitchedOnDuringTheSearchDoesNotLeaveRTSHigh(t *testing.T) {
	for on := time.Duration(0); on < searchTime; on += probeTime / 2 {
		synctest.Test(t, func(t *testing.T) {
			s := newShackSetTo(t, byCAT(t, "TS-2000"), portSetting{baud: 19200})
			var answer func([]byte) string
			s.with(func() { answer, s.answer = s.answer, nil })
			pass(on)
			s.with(func() { s.answer = answer })
			pass(10 * time.Second)
			if s.setting != (portSetting{baud: 19200}) {
				t.Errorf("after %v: %v", on, s.setting)
			}
		})
	}
}

func TestRTSIsNeverTriedIfTheOperatorHasNotAllowedIt(t *testing.T) {
	for _, m := range Models {
		if slices.ContainsFunc(newPortSearch(Config{NoRTSProbe: true}, m, false).candidates, func(s portSetting) bool {
			return s.rts
		}) {
			t.Errorf("it is with the %s", m.Name)
		}
	}
}
