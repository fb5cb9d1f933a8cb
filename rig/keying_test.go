package rig

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"heaviside/rig/internal/hid"

	"go.bug.st/serial"
)

func TestLinesStartLowAndEndLow(t *testing.T) {
	for want, c := range map[string]Config{
		"RTS true, RTS false":                      {Keying: Keying{ByRTS, "COM3"}, Port: "COM3", RTS: true},
		"DTR true, DTR false":                      {Keying: Keying{ByDTR, "COM3"}},
		"RTS true, DTR true, RTS false, DTR false": {Keying: Keying{ByLines, "COM3"}, KeyRTS: true, KeyDTR: true},
		"ON, OFF": {Keying: Keying{Method: ByCAT}, Port: "COM3", KeyOn: "ON", KeyOff: "OFF"},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, c)
			s.Key(time.Minute)
			s.wantNews("Keyed{<nil>}")
			s.Close()
			s.wantSent(want + ", closed")
			if len(s.modes) != 1 || *s.modes[0].InitialStatusBits != (serial.ModemOutputBits{}) {
				t.Errorf("the port was opened as %+v", s.modes)
			}
		})
	}
}

func TestALineOfTheControlPortKeysAheadOfAPoll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := byCAT(t, "TS-590S")
		c.Keying, c.RTS = Keying{ByDTR, c.Port}, true
		s := newShack(t, c)
		s.with(func() { s.answer = nil })
		pass(200 * time.Millisecond) // a poll now awaits its answer
		s.Key(time.Minute)
		s.wantSent("DTR true")
		s.Unkey()
		s.wantSent("DTR false")
		if len(s.modes) != 1 || *s.modes[0].InitialStatusBits != (serial.ModemOutputBits{RTS: true}) {
			t.Errorf("the port was opened as %+v", s.modes)
		}
	})
}

func TestTheWatchdogUnkeysWhenNobodyDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "FT-991"))
		s.Key(5 * time.Second)
		pass(4990 * time.Millisecond)
		s.wantSent("TX1;")
		pass(20 * time.Millisecond)
		s.wantSent("TX0;")
		s.wantNews("Overrun")
	})
}

func TestUnconfirmedKeyingFailsAndIsUndoneUntilTheRadioAnswers(t *testing.T) {
	for _, answer := range []func([]byte) string{nil, func([]byte) string { return "\x00\xFFgarbage;;FA;ID;" }} {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, byCAT(t, "TS-480"))
			s.with(func() { s.answer = answer })
			s.Key(time.Minute)
			pass(4 * time.Second)
			s.wantNews("Keyed{the radio does not answer")
			s.with(func() { s.answer = textAnswer })
			pass(time.Minute)
			if sent := s.sent(); !strings.HasPrefix(sent, "TX1;, TX1;, TX1;, RX;, RX;, RX;, RX;") ||
				!strings.HasSuffix(sent, "RX;") ||
				strings.Count(sent, "RX;") > 12 {
				t.Error(sent)
			}
			s.wantNews("Health{<nil>}")
		})
	}
}

func TestARadioUnpluggedWhileKeyedIsUnkeyedAndSetUpAgainWhenItReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "TS-480"), Change{Modulation, int64(USB)})
		s.Key(time.Minute)
		s.wantSent("MD2;, TX1;")
		s.unplug()
		s.wantNews("connection to the radio is lost")
		s.Unkey()
		pass(10 * time.Second)
		wantError(t, s.Apply(Change{Frequency, 7101500}), "may still be keyed")
		s.with(func() { s.unplugged = false })
		pass(3 * time.Second)
		s.wantSent("closed, RX;, MD2;")
		s.wantNews("Health{<nil>}")
		if len(s.modes) > 50 {
			t.Errorf("%d attempts to open the port", len(s.modes))
		}
	})
}

func TestChangingTheConnectionUnkeysTheOldOneFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "FT-991"))
		s.Key(time.Minute)
		pass(time.Second)
		s.Configure(Config{Keying: Keying{ByRTS, "COM3"}}, nil)
		must(t, s.TestKeying(time.Second))
		s.wantSent("TX1;, TX0;, closed, RTS true")
	})
}

func TestHalfOfTheCustomStringsNeverKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, Config{Keying: Keying{Method: ByCAT}, Port: "COM3", KeyOn: "ON"})
		wantError(t, s.TestKeying(time.Second), "both RADIOPTTON and RADIOPTTOFF")
		s.wantSent("")
	})
}

func TestRawBytesGoOutAndTheAnswerComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "K3"))
		s.with(func() { s.answer = func([]byte) string { return "OK" } })
		must(t, s.Send("PC;"))
		s.wantSent("PC;")
		s.wantNews("Chatter{O}", "Chatter{K}")
	})
}

func TestACM108IsFoundByItsUSBIdentity(t *testing.T) {
	usual := listHID
	defer func() { listHID = usual }()
	listHID = func() []hid.Device {
		return []hid.Device{
			{ID: "0D8C:0012", Path: "one"},
			{ID: "1209:7388", Path: "two"},
			{ID: "1209:7388", Path: "three"},
		}
	}
	for name, want := range map[string]string{"0d8c:0012": "one<nil>", "0x0D8C:0x0012": "one<nil>", "1209:7388": "two, three", "0D8C:013C": "plugged in", "/dev/hidraw4": "/dev/hidraw4<nil>"} {
		if path, err := findHID(name); !strings.Contains(fmt.Sprint(path, err), want) {
			t.Errorf("%s is %q, %v", name, path, err)
		}
	}
}

// fakeLine is a GPIO pin.
type fakeLine struct{ *fakePort }

func (l fakeLine) SetValue(value int) error { return l.note(fmt.Sprint("pin ", value)) }

func TestAGPIOPinKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, usual := newShack(t, Config{}), requestLine
		defer func() { requestLine = usual }()
		requestLine = func(p pin) (outputLine, error) {
			port, err := s.open("", &serial.Mode{})
			return fakeLine{port.(*fakePort)}, errors.Join(err, port.(*fakePort).note(fmt.Sprint(p)))
		}
		s.Configure(Config{Keying: Keying{ByGPIO, "-17"}}, nil)
		must(t, s.TestKeying(time.Second))
		pass(2 * time.Second)
		s.wantSent("{17 true}, pin 1, pin 0")
	})
}

func TestCM108SetsGPIO3(t *testing.T) {
	_, err := openHID(os.DevNull)
	if err == nil {
		t.Error("a device of another kind was opened")
	}
	synctest.Test(t, func(t *testing.T) {
		s, usual := newShack(t, Config{}), openHID
		defer func() { openHID = usual }()
		s.binary, openHID = true, func(name string) (io.WriteCloser, error) { return s.open(name, &serial.Mode{}) }
		s.Configure(Config{Keying: Keying{ByCM108, "/dev/hidraw0"}}, nil)
		must(t, s.TestKeying(time.Second))
		pass(2 * time.Second)
		s.wantSent("00 00 04 04 00, 00 00 00 04 00")
	})
}

func TestAnUnkeyingThatIsOwedOutlastsChangesOfThePort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := byCAT(t, "FT-991")
		s := newShack(t, c)
		s.Key(time.Minute)
		pass(time.Second)
		s.unplug()
		s.Unkey()
		for _, mistaken := range []Config{{Keying: c.Keying, Model: c.Model, Port: "COM9"}, {}} {
			pass(5 * time.Second)
			s.News()
			s.Configure(mistaken, nil)
			pass(5 * time.Second)
			if !errors.Is(s.Transmitter().Trouble, errMayBeKeyed) {
				t.Errorf("the warning is gone after %+v", mistaken)
			}
		}
		s.sent()
		s.with(func() { s.unplugged = false })
		c.Port = "COM4"
		s.Configure(c, nil)
		pass(5 * time.Second)
		s.wantSent("TX0;")
		must(t, lastHealth(s.News()))
	})
}

func lastHealth(all []News) error {
	err := errors.New("there was no news")
	for _, news := range all {
		if health, ok := news.(Health); ok {
			err = health.Err
		}
	}
	return err
}

func TestALineIsNotTakenToUndoACommand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "IC-7300"))
		s.with(func() { s.answer = nil })
		s.Key(time.Second)
		pass(5 * time.Second)
		s.Configure(Config{Keying: Keying{ByRTS, "COM3"}}, nil)
		pass(10 * time.Second)
		must(t, s.TestKeying(time.Second))
		pass(2 * time.Second)
		wantError(t, s.Transmitter().Trouble, "may still be keyed by CAT, which the present keying cannot undo")
	})
}

func TestAMissedUnkeyingIsFoundAndRepeated(t *testing.T) {
	for model, c := range map[string]struct{ off, query, keyed string }{
		"FT-817": {"\x00\x00\x00\x00\x88", "\x00\x00\x00\x00\xF7", "\xA5"},
		"FT-897": {"\x00\x00\x00\x00\x88", "\x00\x00\x00\x00\xF7", "\x25"},
		"TS-480": {"RX;", "IF;", kenwoodStatus(true)},
		"K3":     {"RX;", "TQ;", "TQ1;"},
		"FT-991": {"TX0;", "TX;", "TX1;"},
	} {
		for _, missed := range []int{0, 1, 12} {
			synctest.Test(t, func(t *testing.T) {
				s := newShack(t, byCAT(t, model))
				usual, told := s.answer, 0
				s.with(func() {
					s.answer = func(command []byte) string {
						if string(command) == c.off {
							told++
						} else if string(command) == c.query && told <= missed {
							return c.keyed
						}
						return usual(command)
					}
				})
				must(t, s.TestKeying(time.Second))
				pass(time.Minute)
				if news := s.News(); told != missed+1 ||
					strings.Contains(fmt.Sprint(news), "still transmitting") != (missed > unkeyRounds) ||
					lastHealth(news) != nil {
					t.Errorf("the %s missed %d and was told %d times; the news is %v", model, missed, told, news)
				}
			})
		}
	}
}
