package tnc

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig"
)

// server plays rigctld, with an SWR and a radio that can go deaf.
type server struct {
	keyed, deaf, highSWR atomic.Bool
}

func (r *server) answer(line string) string {
	switch {
	case r.deaf.Load():
		return "RPRT -5"
	case line == "f":
		return "7100000"
	case line == "t" && !r.keyed.Load():
		return "0"
	case line == "l SWR" && r.keyed.Load() && r.highSWR.Load():
		return "5"
	case line == "t", line == "l SWR":
		return "1"
	case strings.HasPrefix(line, "T "):
		r.keyed.Store(line != "T 0")
	}
	return "RPRT 0"
}

// withServer gives the bench's station that radio. Its card stands still unless the bench is run.
func withServer(t *testing.T) (*bench, *server) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ardoptest.Must(t, err)
	r, b := &server{}, newBench(t, nil)
	t.Cleanup(func() { r.deaf.Store(false); b.radio.Close(); _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					_, _ = fmt.Fprintln(conn, r.answer(lines.Text()))
				}
			}()
		}
	}()
	settings := b.Settings()
	settings.Radio.Keying = rig.Keying{Method: rig.ByRigctld, Where: listener.Addr().String()}
	ardoptest.Must(t, b.Apply(settings))
	b.until(t, "the radio answers", func() bool { return b.Status().RadioAnswers })
	return b, r
}

// until steps the station by the wall clock, with none of its audio played.
func (b *bench) until(t *testing.T, what string, done func() bool) {
	t.Helper()
	b.stuck = true
	defer func() { b.stuck = false }()
	for giveUp := time.Now().Add(20 * time.Second); !done(); time.Sleep(20 * time.Millisecond) {
		b.Step()
		if time.Now().After(giveUp) {
			t.Fatal("never: ", what)
		}
	}
}

func (b *bench) troubles() (text string) {
	for _, event := range b.events {
		if trouble, is := event.(protocol.Trouble); is {
			text += trouble.Err.Error() + "\n"
		}
	}
	return text
}

func TestAHighSWRStopsATwoToneTestWhoeverAskedForIt(t *testing.T) {
	b, radio := withServer(t)
	radio.highSWR.Store(true)
	ardoptest.Must(t, b.SendTwoTone())
	b.until(t, "the test's end", func() bool { return len(b.ptt) == 2 && !radio.keyed.Load() })
	if !strings.Contains(b.troubles(), "the SWR is 5.0") {
		t.Errorf("it ended with %q", b.troubles())
	}
}

func TestTheLampAndTheWarningStayUntilTheRadioSaysThatItReceives(t *testing.T) {
	b, radio := withServer(t)
	ardoptest.Must(t, b.SendTwoTone())
	b.until(t, "the radio is keyed", radio.keyed.Load)
	radio.deaf.Store(true)
	b.Abort()
	warned := func() bool { return strings.Contains(fmt.Sprint(b.Status().RadioTrouble), "may still be keyed") }
	b.until(t, "a warning", warned)
	ardoptest.Must(t, b.SendID()) // whose own failure must not take the warning's place
	later := time.Now().Add(time.Second)
	b.until(t, "a second", func() bool {
		if !warned() || !b.Status().Keyed {
			t.Fatalf("the lamp is lit: %t, with %v", b.Status().Keyed, b.Status().RadioTrouble)
		}
		return time.Now().After(later)
	})
	b.Abort()
	radio.deaf.Store(false)
	b.until(t, "the lamp is dark", func() bool { return !b.Status().Keyed && !warned() })
}

func TestATestOfTheKeyingLightsTheLampAndCanBeAborted(t *testing.T) {
	b, radio := withServer(t)
	ardoptest.Must(t, b.radio.TestKeying(time.Minute))
	if !b.Status().Keyed {
		t.Error("the lamp is dark")
	}
	b.Abort()
	b.until(t, "the radio is unkeyed", func() bool { return !radio.keyed.Load() })
}

func TestACommandThatIsGivenTwiceTransmitsOnce(t *testing.T) {
	for _, command := range []func(*Station) error{(*Station).SendTwoTone, (*Station).SendID} {
		b := newBench(t, nil)
		ardoptest.Must(t, command(b.Station))
		b.until(t, "it is on the air", func() bool { return len(b.ptt) > 0 })
		_ = command(b.Station) // it may be refused, or taken as done
		b.run(20 * time.Second)
		b.wantPTT(t, true, false)
	}
}

func runLoop(t *testing.T, b *bench) *Loop {
	t.Helper()
	loop := NewLoop(b.Station)
	ctx, stop := context.WithCancel(context.Background())
	t.Cleanup(func() { stop(); <-loop.Done() })
	go loop.Run(ctx)
	return loop
}

func TestACommandThatWaitedWhileTheProgramWasFrozenIsNotObeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		loop := runLoop(t, newBench(t, nil))
		var stale, fresh error
		loop.Do(func(*Station) { time.Sleep(10 * time.Second) })
		loop.Do(func(s *Station) { stale = s.SendTwoTone() })
		time.Sleep(500 * time.Millisecond)
		loop.Do(func(s *Station) { fresh = s.SendID() })
		if stale == nil || fresh != nil {
			t.Error(stale, fresh)
		}
	})
}

// windingCard is not ready for a while after each transmission, as on Windows.
type windingCard struct {
	benchCard
	ready *bool
}

func (c windingCard) Ready() bool { return *c.ready }

func TestTheRadioIsNotKeyedUntilTheCardCanPlay(t *testing.T) {
	b, ready := newBench(t, nil), false
	b.card = windingCard{benchCard{b}, &ready}
	ardoptest.Must(t, b.SendID())
	b.run(time.Second)
	b.wantPTT(t)
	ready = true
	b.run(5 * time.Second)
	b.wantPTT(t, true, false)
}

func TestARecordingThatFailsTurnsItsSettingOff(t *testing.T) {
	notAFolder := filepath.Join(t.TempDir(), "file")
	ardoptest.Must(t, os.WriteFile(notAFolder, nil, 0o600))
	log := NewLog(io.Discard, notAFolder, "test")
	defer log.Close()
	b := newBench(t, log)
	settings := b.Settings()
	settings.RecordReceived = true
	ardoptest.Must(t, b.Apply(settings))
	b.until(t, "RECRX is FALSE", func() bool { return !b.Settings().RecordReceived })
	if !strings.Contains(b.troubles(), "cannot record") {
		t.Error(b.troubles())
	}
}

func TestTwoProgramsThatSaveAtOnceLoseNoSetting(t *testing.T) {
	file := SettingsFile(filepath.Join(t.TempDir(), "heaviside.ini"))
	names := []string{
		"DRIVELEVEL", "SQUELCH", "BUSYDET", "FECREPEATS", "MAXCONREQ", "TUNINGRANGE", "EXTRADELAY", "RESPONSEDLY",
	}
	var saving sync.WaitGroup
	for _, name := range names {
		saving.Go(func() {
			if err := file.Save(name, "4"); err != nil {
				t.Error(err)
			}
		})
	}
	saving.Wait()
	saved, err := os.ReadFile(string(file))
	ardoptest.Must(t, err)
	if slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(string(saved), name+" = 4") }) {
		t.Errorf("the file holds %q", saved)
	}
}
