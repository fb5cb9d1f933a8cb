package hostapi

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/protocol"
	"heaviside/tnc"
)

func inBubble(t *testing.T, name string, test func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

func inBothProtocols(t *testing.T, test func(t *testing.T, o *office)) {
	t.Helper()
	for _, air := range []protocol.Air{protocol.ARDOP, protocol.WINMOR} {
		t.Run(air.String(), func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				o, closeDown := newOffice(air, t.TempDir())
				defer closeDown()
				test(t, o)
			})
		})
	}
}

func (c *clerk) connect(t *testing.T, target protocol.CallSign) {
	t.Helper()
	c.call(target)
	if !c.until(30*time.Second, func() bool { return c.status().Peer == target }) {
		t.Fatalf("no link with %v: %q", target, c.lines)
	}
}

// hangUp leaves both stations free.
func (c *clerk) hangUp() {
	c.say("DISCONNECT")
	c.run(25 * time.Second)
}

func (o *office) wantDelivered(t *testing.T, first, second string) {
	t.Helper()
	if got := [...]string{string(o.delivered[farCalls[0]]), string(o.delivered[farCalls[1]])}; got != [...]string{
		first, second,
	} {
		t.Errorf("the two stations got %q", got)
	}
}

var letter = bytes.Repeat([]byte{0xAB}, 1500)

func TestMailWaitsForTheDataSocket(t *testing.T) {
	inBothProtocols(t, func(t *testing.T, o *office) {
		c := o.attach()
		c.connect(t, farCalls[0])
		o.far(func(s *tnc.Station) { _ = s.Enqueue(letter) })
		o.until(time.Minute, func() bool { return o.acknowledged == len(letter) })
		c.openData()
		o.run(time.Second)
		if !bytes.Equal(c.mail, letter) {
			t.Errorf("%d bytes were acknowledged, and %d came", o.acknowledged, len(c.mail))
		}
	})
}

func TestALinkWhoseSocketNeverComesEndsWithTheReasonAndItsMailIsSaved(t *testing.T) {
	inBothProtocols(t, func(t *testing.T, o *office) {
		c := o.attach()
		c.connect(t, farCalls[0])
		o.far(func(s *tnc.Station) { _ = s.Enqueue(letter) })
		o.run(70 * time.Second)
		if !c.saw("DISCONNECTED") || !c.saw("STATUS TROUBLE: closing the link, since no data port is open") {
			t.Errorf("it was told %q", c.lines)
		}
		c.leave()
		if !bytes.Equal(o.saved(), letter) {
			t.Errorf("%d bytes were saved", len(o.saved()))
		}
	})
}

func TestOneHostsDataStaysOutOfAnothersLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, closeDown := newOffice(protocol.ARDOP, t.TempDir())
		defer closeDown()
		first, second := o.attach().openData(), o.attach().openData()
		first.write([]byte("first's"))
		second.say("RESTOREBUFFER")
		second.connect(t, farCalls[1])
		second.write([]byte("second's"))
		o.run(10 * time.Second)
		second.hangUp()
		if first.reported() != 7 || second.reported() != 0 {
			t.Errorf("the first was told %q", first.lines)
		}
		first.say("RESTOREBUFFER")
		first.connect(t, farCalls[0])
		o.run(10 * time.Second)
		o.wantDelivered(t, "first's", "second's")
	})
}

func TestDataWrittenAsALinkDiesGoesToNoOtherStationAndIsRestoredWithTheRest(t *testing.T) {
	inBothProtocols(t, func(t *testing.T, o *office) {
		c := o.attach().openData()
		c.connect(t, farCalls[0])
		c.write([]byte("unsent, "))
		c.abort()
		o.far((*tnc.Station).Abort)
		c.write([]byte("late"))
		o.run(time.Minute)
		c.connect(t, farCalls[1])
		if refusal := c.say(
			"RESTOREBUFFER",
		); !strings.Contains(refusal, "FAULT the 12 bytes that were purged are for K0TEST") ||
			c.reported() != 12 {
			t.Errorf("it was told %q", c.lines)
		}
		o.run(10 * time.Second)
		c.hangUp()
		c.say("RESTOREBUFFER")
		c.connect(t, farCalls[0])
		o.run(10 * time.Second)
		o.wantDelivered(t, "unsent, late", "")
	})
}

func TestDataWrittenAgainAsSoonAsACallFailsGoesWithTheNextTry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, closeDown := newOffice(protocol.ARDOP, t.TempDir())
		defer closeDown()
		c := o.attach().openData()
		o.far(func(s *tnc.Station) { s.SetAttended(false) })
		c.write([]byte("mail"))
		c.call(farCalls[0])
		o.until(time.Minute, func() bool { return c.saw("STATUS CONNECT TO K0TEST FAILED") })
		o.far(func(s *tnc.Station) { s.SetAttended(true) })
		c.write([]byte("mail"))
		c.connect(t, farCalls[0])
		o.run(10 * time.Second)
		o.wantDelivered(t, "mail", "")
	})
}

func TestCrossingCallsDeliverBothQueues(t *testing.T) {
	for _, listen := range []string{"TRUE", "FALSE"} {
		for _, headStart := range []time.Duration{0, 500 * time.Millisecond, 1500 * time.Millisecond} {
			inBothProtocols(t, func(t *testing.T, o *office) {
				c := o.attach().openData()
				c.say("LISTEN " + listen)
				c.write([]byte("ours"))
				o.target = farCalls[0]
				o.far(func(s *tnc.Station) {
					settings := s.Settings()
					settings.Listen = listen == "TRUE"
					_, _, _ = s.Apply(settings), s.Enqueue(letter[:20]), s.Call(nearCall, 4)
				})
				o.run(headStart)
				c.call(farCalls[0])
				o.until(2*time.Minute, func() bool { return len(c.mail) == 20 && len(o.delivered[farCalls[0]]) == 4 })
				o.wantDelivered(t, "ours", "")
				if len(c.mail) != 20 {
					t.Errorf("with %v and LISTEN %s, %d bytes came: %q", headStart, listen, len(c.mail), c.lines)
				}
			})
		}
	}
}

func TestTwoPurgesInARowAreBothRestored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, closeDown := newOffice(protocol.ARDOP, t.TempDir())
		defer closeDown()
		c := o.attach().openData()
		for _, text := range []string{"one ", "two"} {
			c.write([]byte(text))
			c.say("PURGEBUFFER")
		}
		c.say("RESTOREBUFFER")
		c.connect(t, farCalls[0])
		o.run(10 * time.Second)
		o.wantDelivered(t, "one two", "")
	})
}

func TestAChangeOfProtocolKeepsTheIDThatIsDueAndWhatCanBeRestored(t *testing.T) {
	inBothProtocols(t, func(t *testing.T, o *office) {
		c := o.attach().openData()
		c.connect(t, farCalls[0])
		c.write([]byte("unsent"))
		c.abort()
		o.run(time.Second)
		identified, queued := false, 0
		o.live.A.Do(func(s *tnc.Station) {
			settings := s.Settings()
			settings.Air = 1 - o.air
			if err := errors.Join(s.Apply(settings), s.Restore()); err != nil {
				t.Error(err)
			}
			queued = s.Queued()
			s.Observe(func(event protocol.Event) {
				identified = identified || event == protocol.Identified{Call: nearCall, Own: true}
			})
		})
		o.far((*tnc.Station).Stop)
		if !o.until(10*time.Minute-o.elapsed, func() bool { return identified }) || queued != 6 {
			t.Errorf("identified: %v; %d bytes restored", identified, queued)
		}
	})
}

func TestAHostThatStopsReadingHoldsTheSenderBackAndLosesNothing(t *testing.T) {
	lengthy(t)
	inBubble(t, "ARDOP", func(t *testing.T) {
		o, closeDown := newOffice(protocol.ARDOP, t.TempDir())
		defer closeDown()
		c, parcel := o.attach(), bytes.Repeat(letter, 140)
		data := o.dial(o.server.ServeData)
		c.connect(t, farCalls[0])
		o.far(func(s *tnc.Station) { _ = s.Enqueue(parcel) })
		if o.until(200*time.Second, func() bool { return o.acknowledged == len(parcel) }) ||
			o.acknowledged < hub.MostBehind*9/10 ||
			!o.status().State.Linked() {
			t.Fatalf("%d bytes were acknowledged, and the station is in %v", o.acknowledged, o.status().State)
		}
		var mail []byte
		o.running.Go(func() {
			for block, err := hub.ReadBlock(data); err == nil; block, err = hub.ReadBlock(data) {
				mail = append(mail, block[len(hub.TagARQ):]...)
				if len(block) > len(hub.TagARQ)+1024 {
					t.Errorf("a block has %d bytes", len(block))
				}
			}
		})
		o.until(2*time.Minute, func() bool { return o.acknowledged == len(parcel) })
		o.run(5 * time.Second) // the last burst's blocks go to the host one by one
		if !bytes.Equal(mail, parcel) {
			t.Errorf("%d bytes came of %d, and %d were acknowledged", len(mail), len(parcel), o.acknowledged)
		}
	})
}
