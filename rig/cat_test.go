package rig

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAKenwoodSendsItsDataInputUnlessTheMicrophoneIsChosen(t *testing.T) {
	for _, model := range []string{"TS-480", "TS-590S", "TS-590SG"} {
		for microphone, want := range map[bool]string{false: "TX1;", true: "TX;"} {
			synctest.Test(t, func(t *testing.T) {
				c := byCAT(t, model)
				c.Microphone = microphone
				s := newShack(t, c)
				must(t, s.TestKeying(time.Second))
				s.wantSent(want)
			})
		}
	}
}

func TestARadioThatIsBusyOrMissesACommandIsAskedAgain(t *testing.T) {
	for model, busy := range map[string]string{"IC-7300": "\xFE\xFE\xE0\x94\xFA\xFD", "TS-590S": "?;", "K3": "?;", "FT-991": "?;"} {
		for _, reply := range []string{busy, ""} {
			synctest.Test(t, func(t *testing.T) {
				s := newShack(t, byCAT(t, model))
				usual, until := s.answer, time.Time{}
				s.with(func() {
					s.answer = func(command []byte) string {
						if time.Now().Before(until) {
							return reply
						}
						return usual(command)
					}
				})
				for _, ask := range []func() error{
					func() error { return s.Apply(Change{Frequency, 7101500}) },
					func() error { _, err := s.Frequency(); return err },
					func() error { return s.TestKeying(time.Minute) },
					func() error { s.UnkeyWithin(time.Minute); return lastHealth(s.News()) },
				} {
					s.with(func() { until = time.Now().Add(70 * time.Millisecond) })
					if err := ask(); err != nil {
						t.Errorf("the %s, answering %q: %v", model, reply, err)
					}
				}
			})
		}
	}
}

func TestAnFT817ThatMissesTheCommandToKeyIsToldAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShack(t, byCAT(t, "FT-817"))
		usual, missed := s.answer, false
		s.with(func() {
			s.answer = func(command []byte) string {
				if command[4] == 0x08 && !missed {
					missed = true
					return ""
				}
				return usual(command)
			}
		})
		must(t, s.TestKeying(time.Minute))
		if sent := s.sent(); strings.Count(sent, "00 08") != 2 {
			t.Error(sent)
		}
	})
}
