//go:build lab

package lab

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

// wantUnkeyedSoon allows twice the 3 s that are promised, since other tests share the machine. It logs the time.
func (r *transceiver) wantUnkeyedSoon(t testing.TB) {
	t.Helper()
	from := time.Now()
	for ; r.keyed.Load(); time.Sleep(5 * time.Millisecond) {
		if time.Since(from) > 6*time.Second {
			t.Fatal("the radio is still keyed")
		}
	}
	t.Logf("unkeyed after %v", time.Since(from).Round(time.Millisecond))
}

func withEachMaker(t *testing.T, test func(*testing.T, *transceiver)) {
	t.Parallel()
	for name, kind := range makers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newTransceiver(t, kind))
		})
	}
}

func TestAnUnkeyingThatTheRadioMissesBehindRigctldIsRepeated(t *testing.T) {
	withEachMaker(t, func(t *testing.T, radio *transceiver) {
		s, _ := radio.throughASharedRigctld(t)
		// The second is so short that Hamlib still has the first's answer in its cache.
		for _, length := range []time.Duration{time.Second, 0} {
			radio.toMiss.Store(1)
			s.say("TWOTONETEST", "TWOTONETEST")
			eventually(t, "the radio is keyed", radio.keyed.Load)
			time.Sleep(length)
			s.say("ABORT", "ABORT")
			radio.wantUnkeyedSoon(t)
		}
	})
}

// mishaps each happen in the middle of a transmission,
// and end with the moment from which the radio is due to be unkeyed.
var mishaps = map[string]func(shack, *transceiver){
	"all are asked to stop": func(s shack, _ *transceiver) {
		s.signalHelpers(syscall.SIGTERM, "rigctld", "ptt-guardian")
		s.signal(syscall.SIGTERM)
	},
	"rigctld hangs": func(s shack, _ *transceiver) {
		s.signalHelpers(syscall.SIGSTOP, "rigctld")
		s.say("ABORT", "ABORT")
	},
	"rigctld hangs and we crash": func(s shack, _ *transceiver) {
		s.signalHelpers(syscall.SIGSTOP, "rigctld")
		s.signal(syscall.SIGKILL)
	},
	"the guardian and rigctld are killed, and then we crash": func(s shack, _ *transceiver) {
		s.signalHelpers(syscall.SIGKILL, "rigctld", "ptt-guardian")
		time.Sleep(1500 * time.Millisecond)
		s.signal(syscall.SIGKILL)
	},
	"we crash while the radio is deaf": func(s shack, radio *transceiver) {
		radio.deaf.Store(true)
		s.signal(syscall.SIGKILL)
		time.Sleep(4 * time.Second)
		radio.deaf.Store(false)
	},
	"we hang and rigctld is killed": func(s shack, _ *transceiver) {
		s.signal(syscall.SIGSTOP)
		s.signalHelpers(syscall.SIGKILL, "rigctld")
		time.Sleep(toneLength)
	},
}

func TestOurOwnRigctldLeavesNothingKeyedOrRunning(t *testing.T) {
	withEachMaker(t, func(t *testing.T, radio *transceiver) {
		for name, mishap := range mishaps {
			t.Run(name, func(t *testing.T) {
				radio.keyed.Store(false)
				s := radio.throughOurRigctld(t)
				s.keyUp(radio.keyed.Load)
				mishap(s, radio)
				radio.wantUnkeyedSoon(t)
				_ = s.program.Process.Kill() // it may have ended already
				s.wantNothingLeft()
			})
		}
	})
}

func TestARadioThatIsOffIsNotKeyedWhenItComesOnAfterWeHaveGone(t *testing.T) {
	t.Parallel()
	radio := newTransceiver(t, makers["Kenwood"])
	s, _ := radio.throughASharedRigctld(t, "-C", "timeout=4000,retry=10")
	s.keyUp(radio.keyed.Load)
	s.say("ABORT", "ABORT")
	radio.wantUnkeyedSoon(t)
	time.Sleep(time.Second)
	radio.deaf.Store(true)
	time.Sleep(3 * time.Second)
	s.say("SENDID", "SENDID")
	time.Sleep(time.Second)
	s.signal(syscall.SIGTERM)
	_ = s.program.Wait() // what matters is the radio
	s.wantNothingLeft()
	radio.deaf.Store(false)
	for end := time.Now().Add(6 * time.Second); time.Now().Before(end); time.Sleep(5 * time.Millisecond) {
		if radio.keyed.Load() {
			t.Fatal("the radio was keyed")
		}
	}
}

func TestLeavingWithTheRadioKeyedIsSaidLoudly(t *testing.T) {
	t.Parallel()
	radio := newTransceiver(t, makers["Icom"])
	s, server := radio.throughASharedRigctld(t)
	s.keyUp(radio.keyed.Load)
	ardoptest.Must(t, server.Process.Kill())
	s.signal(syscall.SIGTERM)
	if status := s.program.Wait(); status == nil || !strings.Contains(s.logged(), "may still be keyed") {
		t.Errorf("it ended with %v, and logged %q", status, s.logged())
	}
}
