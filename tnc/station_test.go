package tnc

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/ardop/engine"
	"heaviside/tnc/audio"
)

// bench is a sound system whose one card does as the test says, and a station on it.
type bench struct {
	*Station
	now time.Time

	broken, deaf, stuck bool
	input               float32
	playing             int // samples left
	supplied            int64
	lost                time.Duration
	mute                bool // the playback device has gone
	opened              []audio.Wiring
	ptt                 []bool
	events              []protocol.Event
}

type benchCard struct{ *bench }

func (b *bench) Devices(audio.Direction) ([]audio.Device, error) {
	return []audio.Device{{ID: "1", Name: "Radio"}, {ID: "2", Name: "Taken"}}, nil
}

func (b *bench) Open(w audio.Wiring) (audio.Card, error) {
	if b.broken || w.Capture.Device == "Taken" {
		return nil, errors.New("the device is in use")
	}
	b.opened = append(b.opened, w)
	return benchCard{b}, nil
}

func (c benchCard) Wake() <-chan struct{} { return nil }
func (c benchCard) Play(signal []float32) { c.playing = len(signal) }
func (c benchCard) Playing() bool         { return c.playing > 0 }
func (c benchCard) Supplied() int64       { return c.supplied }
func (c benchCard) Underruns() int        { return 0 }
func (c benchCard) SetLevel(float32)      {}
func (c benchCard) Close()                {}

func (c benchCard) TakeLost() (lost time.Duration) {
	lost, c.lost = c.lost, 0
	return lost
}

func (c benchCard) Read(out []float32) []float32 {
	if !c.mute {
		c.supplied++
	}
	if !c.stuck {
		c.playing -= dsp.Samples(watchEvery)
	}
	if c.deaf {
		return out
	}
	return append(out, slices.Repeat([]float32{c.input}, dsp.Samples(watchEvery))...)
}

func newBench(t *testing.T, log *Log) *bench {
	t.Helper()
	b, settings := &bench{}, DefaultSettings()
	settings.MyCall, settings.Wiring.Capture.Device, settings.Wiring.Playback.Device = protocol.MustCallSign(
		"N0CALL",
	), "Radio", "Radio"
	b.Station = NewStation(Parts{Engine: engine.New(1), Sound: b, Settings: settings, Log: log})
	b.Observe(func(event protocol.Event) {
		if ptt, ok := event.(protocol.PTTChanged); ok {
			b.ptt = append(b.ptt, ptt.Keyed)
		}
		b.events = append(b.events, event)
	})
	ardoptest.Must(t, b.Start())
	return b
}

func (b *bench) run(d time.Duration) {
	for end := b.now.Add(d); b.now.Before(end); b.now = b.now.Add(watchEvery) {
		b.watch(b.now)
		b.Step()
	}
}

func (b *bench) wantPTT(t *testing.T, want ...bool) {
	t.Helper()
	if !slices.Equal(b.ptt, want) {
		t.Errorf("PTT went %v, not %v", b.ptt, want)
	}
}

func TestPTTIsHeldUntilTheCardHasPlayedEverything(t *testing.T) {
	b := newBench(t, nil)
	ardoptest.Must(t, b.SendTwoTone())
	b.run(5 * time.Second)
	b.wantPTT(t, true)
	b.run(400 * time.Millisecond)
	b.wantPTT(t, true, false)
}

func TestACardThatNeverFinishesIsUnkeyed(t *testing.T) {
	b := newBench(t, nil)
	b.stuck = true
	ardoptest.Must(t, b.SendTwoTone())
	b.run(6600 * time.Millisecond)
	b.wantPTT(t, true, false)
	if trouble := b.Status().Trouble; trouble == nil || !strings.Contains(trouble.Error(), "playback") {
		t.Errorf("the trouble is %v", trouble)
	}
}

func TestLosingPlaybackInMidFrameUnkeysAtOnce(t *testing.T) {
	b := newBench(t, nil)
	b.run(5 * time.Second)
	ardoptest.Must(t, b.SendTwoTone())
	b.run(time.Second)
	b.mute, b.stuck = true, true
	b.run(1600 * time.Millisecond)
	b.wantPTT(t, true, false)
}

func TestALostCardEndsTheCallAndIsOpenedAgain(t *testing.T) {
	b := newBench(t, nil)
	ardoptest.Must(t, b.Call(protocol.CQ, 10))
	b.deaf, b.broken = true, true
	b.run(time.Minute)
	if err := b.SendID(); b.State() != protocol.Offline || err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("in %v, SENDID gives %v", b.State(), err)
	}
	b.deaf, b.broken = false, false
	b.run(4 * time.Second)
	b.wantPTT(t, true, false)
	if b.State() != protocol.Disc || len(b.opened) != 2 {
		t.Errorf("in %v after opening %d times", b.State(), len(b.opened))
	}
}

func TestADeviceThatCannotBeUsedLeavesTheOldOne(t *testing.T) {
	for _, device := range []audio.Selector{"Taken", "Absent"} {
		b := newBench(t, nil)
		settings := b.Settings()
		settings.Wiring.Capture.Device = device
		if err := b.Apply(settings); err == nil || b.State() != protocol.Disc ||
			b.Settings().Wiring.Capture.Device != "Radio" {
			t.Errorf("%s: got %v, in %v on %q", device, err, b.State(), b.Settings().Wiring.Capture.Device)
		}
	}
}

func TestTheLoopUnkeysHoweverItEnds(t *testing.T) {
	for _, end := range []func(context.CancelFunc){func(stop context.CancelFunc) { stop() }, func(context.CancelFunc) { panic("a bug") }} {
		b := newBench(t, nil)
		loop := NewLoop(b.Station)
		ctx, stop := context.WithCancel(t.Context())
		go func() {
			defer func() { _ = recover() }()
			loop.Run(ctx)
		}()
		loop.Do(func(s *Station) { _ = s.SendTwoTone() })
		loop.Do(func(*Station) { end(stop) })
		<-loop.Done()
		b.wantPTT(t, true, false)
		if loop.Do(func(*Station) {}) {
			t.Error("the loop still takes requests")
		}
	}
}

func TestClippingIsReportedNowAndThen(t *testing.T) {
	b := newBench(t, nil)
	b.input = -1
	b.run(15 * time.Second)
	warnings := slices.DeleteFunc(b.events, func(e protocol.Event) bool { return e != protocol.InputClipped{Low: -1} })
	if len(warnings) != 2 || b.Status().Input != (Input{0, InputClipping}) {
		t.Errorf("%d warnings at %+v", len(warnings), b.Status().Input)
	}
}

func TestEachBadInputHasItsOwnWarning(t *testing.T) {
	for level, want := range map[float32]InputCondition{0: InputSilent, 0.0005: InputLow, 0.1: InputFine} {
		b := newBench(t, nil)
		b.input = level
		b.run(5 * time.Second)
		if b.Status().Input.Condition != want {
			t.Errorf("at %v: %+v", level, b.Status().Input)
		}
	}
}

func TestLogAndRecordings(t *testing.T) {
	var console bytes.Buffer
	folder := t.TempDir()
	log := NewLog(&console, folder, "test")
	b := newBench(t, log)
	settings := b.Settings()
	settings.RecordReceived, settings.RecordSent = true, true
	ardoptest.Must(t, errors.Join(b.Apply(settings), b.SendTwoTone()))
	b.run(8 * time.Second)
	log.Trace("from host", "one\nlevel=ERROR two")
	settings.RecordReceived, settings.RecordSent, settings.DebugLog = false, false, false
	ardoptest.Must(t, b.Apply(settings))
	log.Error("after DEBUGLOG FALSE")
	log.Close()

	file, err := os.ReadFile(filepath.Join(folder, "test.log"))
	ardoptest.Must(t, err)
	if text := string(
		file,
	); !strings.Contains(text, `line="one\nlevel=ERROR two"`) || strings.Contains(text, "DEBUGLOG") ||
		strings.Contains(console.String(), "from host") ||
		!strings.Contains(console.String(), "DEBUGLOG") {
		t.Errorf("the file has\n%s\nand the console\n%s", file, &console)
	}
	for pattern, seconds := range map[string]int{"received-*.wav": 8, "sent-*.wav": 5} {
		names, _ := filepath.Glob(filepath.Join(folder, pattern))
		if len(names) != 1 || len(ardoptest.ReadWAV(t, names[0])) != seconds*dsp.SampleRate {
			t.Errorf("%s: found %v, want one of %d s", pattern, names, seconds)
		}
	}
}

func TestLostAudioIsShownAndStillCountsTowardsTheID(t *testing.T) {
	b := newBench(t, nil)
	ardoptest.Must(t, b.SendTwoTone())
	b.run(10 * time.Second)
	b.lost = 9 * time.Minute
	b.run(50 * time.Second)
	b.wantPTT(t, true, false, true, false)
	if b.Status().LostAudio != 9*time.Minute || b.Status().Sent != "IDFrame" {
		t.Errorf("%v were lost, and the last frame was %s", b.Status().LostAudio, b.Status().Sent)
	}
}

func TestAHeldLinkRepeatsItsFrameAndAHeldBroadcastIsReportedAsUnsent(t *testing.T) {
	for _, broadcast := range []bool{false, true} {
		b := newBench(t, nil)
		ardoptest.Must(t, b.Enqueue([]byte("mail")))
		if broadcast {
			ardoptest.Must(t, b.StartBroadcast())
		} else {
			ardoptest.Must(t, b.Call(protocol.CQ, 3))
		}
		b.run(time.Second)
		b.holds++
		b.cutShort()
		b.run(time.Minute)
		b.wantPTT(t, true, false)
		b.holds--
		b.run(time.Second)
		if b.Status().Keyed == broadcast ||
			slices.Contains(b.events, protocol.Event(protocol.SetAside{Bytes: 4})) != broadcast {
			t.Errorf("broadcast %v: %v", broadcast, b.events)
		}
	}
}
