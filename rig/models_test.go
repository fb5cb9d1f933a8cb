package rig

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// The commands are each radio's own for 7101.5 kHz, data mode, a 2400 Hz filter, and PTT on and off.
func TestEachModelSendsWhatWasCaptured(t *testing.T) {
	icom := func(address, bodies string) string {
		return "FE FE " + address + " E0 " + strings.ReplaceAll(bodies+", 1C 00 01, 1C 00 00", ", ",
			" FD, FE FE "+address+" E0 ") + " FD"
	}
	const newer, older = "25 00 00 15 10 07 00, 26 00 01 01 01, 1A 03 28", "05 00 15 10 07 00, 06 01, 1A 06 01 01, 1A 03 28"
	captures := map[string]string{
		"IC-7300":                     icom("94", newer),
		"IC-705":                      icom("A4", newer),
		"IC-7610":                     icom("98", newer),
		"IC-9700":                     icom("A2", newer),
		"IC-7100":                     icom("88", older),
		"IC-7600":                     icom("7A", older),
		"IC-9100":                     icom("7C", older),
		"IC-7200":                     icom("76", "05 00 15 10 07 00, 06 01, 1A 04 01 01, 1A 02 28"),
		"IC-7410":                     icom("80", "05 00 15 10 07 00"),
		"TS-590S TS-590SG":            "FA00007101500;, MD2;, DA1;, TX1;, RX;",
		"G90":                         icom("A4", "05 00 15 10 07 00"),
		"TS-480":                      "FA00007101500;, TX1;, RX;",
		"TS-2000 QMX":                 "FA00007101500;, TX;, RX;",
		"QDX":                         "FA00007101500;, MD2;, TX;, RX;",
		"K3 KX3":                      "FA00007101500;, MD6;, DT0;, BW0240;, TX;, RX;",
		"FT-991 FT-991A":              "FA007101500;, MD0C;, NA00;, SH016;, TX1;, TX0;",
		"FT-891":                      "FA007101500;, MD0C;, NA00;, SH0116;, TX1;, TX0;",
		"FTDX10 FT-710":               "FA007101500;, MD0C;, SH0017;, TX1;, TX0;",
		"FT-817 FT-818 FT-857 FT-897": "00 71 01 50 01, 0A 00 00 00 07, 00 00 00 00 08, 00 00 00 00 88",
	}
	tried := 1 // the X6100 has a test of its own
	for names, want := range captures {
		for name := range strings.FieldsSeq(names) {
			tried++
			synctest.Test(t, func(t *testing.T) {
				c := byCAT(t, name)
				c.IcomAddress = c.Model.address // or a Xiegu would take the other radio on the bus for itself
				s := newShack(t, c, Change{Frequency, 7101500}, Change{Modulation, int64(USBData)}, Change{Width, 2000})
				must(t, s.TestKeying(time.Second))
				pass(2 * time.Second)
				if f, err := s.Frequency(); f != 7101500 {
					t.Errorf("the %s reads %d, %v", name, f, err)
				}
				s.wantSent(want)
			})
		}
	}
	if tried != len(Models)-len(defaultAddress) {
		t.Errorf("only %d models were tried", tried)
	}
}

func TestAXieguIsKeyedWhateverItsAddressAndHoweverItConfirms(t *testing.T) {
	for _, model := range []string{"G90", "X6100"} {
		synctest.Test(t, func(t *testing.T) {
			s := newBareShack(t, byCAT(t, model))
			var frame []byte
			var heard []string
			s.answer = func(piece []byte) string {
				frame = append(frame, piece...)
				if frame[len(frame)-1] != civEnd {
					return ""
				}
				body := frame[4 : len(frame)-1]
				frame = nil
				if body[0] == civReadFrequency {
					return "\xFE\xFE\xE0\x70\x03\x00\x15\x10\x07\x00\xFD"
				}
				if len(body) == 2 {
					return "\xFE\xFE\xE0\x70\x1C\x00\x00\xFD"
				}
				heard = append(heard, fmt.Sprintf("% X", body))
				return "\xFE\xFE\xE0\x70" + string(body) + "\xFD"
			}
			s.Configure(byCAT(t, model), nil)
			must(t, s.TestKeying(time.Second))
			pass(2 * time.Second)
			if f, err := s.Frequency(); f != 7101500 || fmt.Sprint(heard) != "[1C 00 01 1C 00 00]" {
				t.Errorf("the %s heard %q and reads %d, %v", model, heard, f, err)
			}
		})
	}
}

func TestTheOtherFeatures(t *testing.T) {
	for _, c := range []struct {
		model        string
		change       Change
		sent, reason string
	}{
		{"IC-705", Change{SoundCard, 1}, "FE FE A4 E0 1A 05 01 19 01 FD", ""},
		{"IC-7300", Change{SoundCard, 1}, "FE FE 94 E0 1A 05 00 67 03 FD", ""},
		{"IC-7300", Change{Tuner, 1}, "FE FE 94 E0 1C 01 01 FD", ""},
		{"IC-7300", Change{Filter, 2}, "FE FE 94 E0 26 00 01 00 02 FD", ""},
		{"IC-7300", Change{Width, 200}, "FE FE 94 E0 1A 03 10 FD", ""},
		{"IC-7600", Change{Antenna, 2}, "FE FE 7A E0 12 01 00 FD", ""},
		{"TS-590SG", Change{SoundCard, 1}, "EX06900001;", ""},
		{"TS-590S", Change{Antenna, 2}, "AN299;", ""},
		{"TS-590S", Change{Width, 2000}, "SL04;, SH09;", ""},
		{"FT-991", Change{Width, 500}, "NA01;, SH005;", ""},
		{"FTDX10", Change{Tuner, 1}, "AC001;", ""},
		{"IC-7300", Change{Antenna, 2}, "", "has no antenna switch"},
		{"IC-7200", Change{Modulation, int64(FM)}, "", "has no FM mode"},
		{"IC-9700", Change{Tuner, 1}, "", "has no tuner"},
		{"FT-817", Change{Width, 500}, "", "has no filter width"},
		{"FT-817", Change{Frequency, 1296e6}, "", "beyond"},
		{"IC-7410", Change{SoundCard, 1}, "", "unconfirmed"},
		{"FT-991", Change{SoundCard, 1}, "", "unconfirmed"},
		{"TS-2000", Change{Tuner, 1}, "", "unconfirmed"},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, byCAT(t, c.model), Change{Modulation, int64(USB)})
			s.sent()
			if err := s.Apply(c.change); c.reason == "" {
				must(t, err)
			} else {
				wantError(t, err, c.reason)
			}
			s.wantSent(c.sent)
		})
	}
}

func TestARefusalIsReportedAndTheNextCommandWorks(t *testing.T) {
	for model, no := range map[string]string{"IC-7300": "\xFE\xFE\xE0\x94\xFA\xFD", "TS-2000": "?;", "FT-991": "?;"} {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, byCAT(t, model))
			usual := s.answer
			s.with(func() { s.answer = func([]byte) string { return no } })
			wantError(t, s.Apply(Change{Frequency, 7101500}), "refused")
			pass(time.Millisecond)
			s.with(func() { s.answer = usual })
			must(t, s.Apply(Change{Frequency, 7101500}))
		})
	}
}

func TestTheDialIsFollowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "K3"))
		s.wantNews("Dial{7101500}")
		s.with(func() { s.answer = func([]byte) string { return "FA00014105000;" } })
		pass(time.Minute)
		if fmt.Sprint(s.News()) != "[{14105000}]" {
			t.Error("the new frequency was not reported just once")
		}
	})
}

// Whatever a radio sends, every call returns, and a frequency is never negative.
func FuzzReplies(f *testing.F) {
	f.Add("FA00007101500;ID019;", uint8(0))
	f.Add("\xFE\xFE\xE0\x94\x03\x00\x15\x10\x07\x00\xFD\xFE\xFD", uint8(1))
	f.Add("\x00\x71\xA1\x50\x01", uint8(2))
	f.Fuzz(func(t *testing.T, reply string, family uint8) {
		synctest.Test(t, func(t *testing.T) {
			s := newShack(t, byCAT(t, []string{"K3", "IC-7300", "FT-817"}[family%3]))
			s.with(func() { s.answer = func([]byte) string { return reply[:min(len(reply), 500)] } })
			if hertz, err := s.Frequency(); hertz < 0 || err != nil && hertz != 0 {
				t.Error(hertz, err)
			}
			_ = s.Apply(Change{Frequency, 7101500})
		})
	})
}

func FuzzParseKeying(f *testing.F) {
	for _, seed := range []string{"host", "CATPTT", "rts:/dev/ttyUSB0", "COM4", "rigctld", "FLRIG:[::1]:12345", "DTR:", "VOX:x", "GPIO:-17", "0d8c:013c", "/dev/hidraw1", "COM5:19200"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if keying, err := ParseKeying(text); err == nil {
			if again, err := ParseKeying(keying.String()); again != keying {
				t.Errorf("%q became %v and then %v, %v", text, keying, again, err)
			}
		}
	})
}
