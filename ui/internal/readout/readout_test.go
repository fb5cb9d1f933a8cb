package readout

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

func TestAdvice(t *testing.T) {
	for want, status := range map[string]tnc.Status{
		"Choose the radio's sound devices": {State: protocol.Offline, Trouble: audio.ErrNotChosen},
		"No sound card: unplugged":         {State: protocol.Offline, Trouble: errors.New("unplugged")},
		"silent":                           {Input: tnc.Input{Condition: tnc.InputSilent}},
		"very low":                         {Input: tnc.Input{Condition: tnc.InputLow}},
		"clipping":                         {Input: tnc.Input{Condition: tnc.InputClipping}},
		"No call sign":                     {},
	} {
		if s := (Snapshot{Status: status, Settings: tnc.DefaultSettings()}); !strings.Contains(s.Advice(), want) {
			t.Errorf("%+v gives no advice of %q", status, want)
		}
	}
}

func TestTheJournalIsBounded(t *testing.T) {
	var j Journal
	for i := range 5000 {
		j.follow(
			protocol.FrameHeard{FrameReport: protocol.FrameReport{From: protocol.MustCallSign("N" + strconv.Itoa(i))}},
			&tnc.Status{Peer: protocol.CQ}, true,
		)
		j.follow(protocol.Received{Data: []byte(strings.Repeat("x", 100))}, &tnc.Status{Peer: protocol.CQ}, true)
	}
	if len(j.Frames) != mostFrames || len(j.Stations) != mostStations || len(j.Lines) != mostLines ||
		len(j.Lines[0].Text) > 1000 {
		t.Errorf("%d frames, %d stations, and %d lines of %d bytes",
			len(j.Frames), len(j.Stations), len(j.Lines), len(j.Lines[0].Text))
	}
}

func TestEveryEndingIsExplained(t *testing.T) {
	for why := protocol.Closed; why <= protocol.NoBandwidthFits; why++ {
		if story := explain(protocol.Ended{Peer: protocol.CQ, Why: why}); !strings.Contains(story, "CQ") ||
			strings.Contains(story, "%") {
			t.Errorf("%v is told as %q", why, story)
		}
	}
}

func TestASteadyThroughputReadsTheSameHoweverLongTheBursts(t *testing.T) {
	for _, cycle := range []int{1, 4, 13, 17} {
		var tr traffic
		for second := 1; second < 100; second++ {
			tr.advance(time.Duration(second) * time.Second)
			if second%cycle == 0 {
				tr.add(100 * cycle)
			}
			if second >= cycle && math.Abs(tr.rate()-6000) > 1 {
				t.Fatalf("with a burst every %d s, it reads %.0f at %d s", cycle, tr.rate(), second)
			}
		}
		tr.advance(3 * time.Minute)
		if tr.rate() != 0 {
			t.Errorf("long after, it reads %.0f", tr.rate())
		}
	}
}
