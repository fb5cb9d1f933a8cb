package rig

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestARadioThatRefusesToUnkeyButSaysThatItReceivesIsBelieved(t *testing.T) {
	for model, refusal := range map[string][2]string{
		"TS-480": {"RX;", "?;"}, "FT-991": {"TX0;", "?;"}, "IC-7300": {"\xFE\xFE\x94\xE0\x1C\x00\x00\xFD", "\xFE\xFE\xE0\x94\xFA\xFD"},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, byCAT(t, model))
			usual, told := s.answer, 0
			s.with(func() {
				s.answer = func(command []byte) string {
					if string(command) != refusal[0] {
						return usual(command)
					}
					told++
					return refusal[1]
				}
			})
			must(t, s.TestKeying(time.Second))
			pass(time.Minute)
			if trouble := lastHealth(s.News()); told != 1 || trouble != nil {
				t.Errorf("the %s was told %d times: %v", model, told, trouble)
			}
		})
	}
}

func TestARealTS2000IsAskedWhetherItTransmitsAndAnImitationIsNot(t *testing.T) {
	for _, real := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			s, asked := newShack(t, byCAT(t, "TS-2000")), false
			s.with(func() {
				s.answer = func(command []byte) string {
					asked = asked || string(command) == "IF;"
					if strings.HasPrefix(string(command), "TY;") && !real {
						return textAnswer([]byte("FA;"))
					}
					return textAnswer(command)
				}
			})
			must(t, s.TestKeying(time.Second))
			pass(time.Minute)
			if trouble := lastHealth(s.News()); asked != real || trouble != nil {
				t.Errorf("real: %t, asked: %t, %v", real, asked, trouble)
			}
		})
	}
}

func TestARadioThatHasNeverAnsweredIsNotKeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := byCAT(t, "IC-7300")
		c.Baud = 19200
		s := newBareShack(t, c)
		s.answer = nil
		s.Configure(c, nil)
		wantError(t, s.TestKeying(time.Second), "does not answer")
		s.wantSent("")
	})
}

func TestFlrigIsNotSaidToHaveTunedARadioThatIsOff(t *testing.T) {
	radio, done := newFlrig(t, map[string]string{"xcvr": ""})
	defer done()
	for _, c := range []Change{{Frequency, 7100000}, {Modulation, int64(USB)}, {Width, 500}} {
		wantError(t, radio.Apply(c), "is the radio on?")
	}
}

func TestFlrigIsAskedForTheNarrowestFilterThatIsWideEnough(t *testing.T) {
	radio, done := newFlrig(t, map[string]string{"bws": list("Bandwidth", "500", "800", "1200", "2400")})
	must(t, radio.Apply(Change{Width, 200}))
	must(t, radio.Apply(Change{Width, 500}))
	if got := done(); got != "bandwidth<i4>800</i4> bandwidth<i4>1200</i4>" {
		t.Error(got)
	}
}

func TestArdopcfsSpellingOfAPinIsTaken(t *testing.T) {
	if keying, err := ParseKeying("GPIO=12"); keying != (Keying{ByGPIO, "12"}) {
		t.Error(keying, err)
	}
}
