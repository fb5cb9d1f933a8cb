package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig/rigtest"
	"heaviside/tnc"
)

func TestTheDemoHasNoRadio(t *testing.T) {
	radio := rigtest.NewServer(t)
	keying, _ := tnc.FindSetting("RADIOPTT")
	runOn(t, fakeDesktop{show: func(v View) {
		_, _ = v.Hub.Command("ABORT")
		v.Loop.Do(func(s *tnc.Station) { s.Stop() }) // so that it is not refused only for transmitting
		if err := v.Choose(keying, "RIGCTLD:"+radio.Address); err == nil ||
			!strings.Contains(err.Error(), "has no radio") {
			t.Error("it took a radio: ", err)
		}
	}}, nil, "demo", "--port", freePort())
}

func TestPathsStayWhatTheyMeantAtTheStart(t *testing.T) {
	started := t.TempDir()
	t.Chdir(started)
	squelch, _ := tnc.FindSetting("SQUELCH")
	runOn(t, fakeDesktop{show: func(v View) {
		t.Chdir(t.TempDir()) // as opening the window does on macOS
		ardoptest.Must(t, v.Choose(squelch, "3"))
		if !filepath.IsAbs(v.Loop.Log().Folder()) {
			t.Error("the logs are in ", v.Loop.Log().Folder())
		}
	}}, nil, "--port", freePort(), "--config", "my.ini", "--logdir", "logs")
	_, err := os.Stat(filepath.Join(started, "my.ini"))
	ardoptest.Must(t, err)
}

func TestASecondCopyOnOneSettingsFileWarns(t *testing.T) {
	file, warning := filepath.Join(t.TempDir(), "my.ini"), "another copy"
	start := func(meanwhile func(View)) outcome {
		return runOn(t, fakeDesktop{show: meanwhile}, nil, "--port", freePort(), "--config", file)
	}
	var second outcome
	first := start(func(View) { second = start(func(View) {}) })
	if third := start(func(View) {}); !strings.Contains(second.err, warning) ||
		strings.Contains(first.err+third.err, warning) {
		t.Errorf("they said %q, %q and %q", first.err, second.err, third.err)
	}
}

func TestTheFileAndTheStationAgreeAfterChoicesThatAreMadeTogether(t *testing.T) {
	file := filepath.Join(t.TempDir(), "my.ini")
	drive, _ := tnc.FindSetting("DRIVELEVEL")
	runOn(t, fakeDesktop{show: func(v View) {
		for range 20 {
			var choosing sync.WaitGroup
			for level := range 60 {
				choosing.Go(func() { _ = v.Choose(drive, fmt.Sprint(10+level)) })
			}
			choosing.Wait()
			reply, _ := v.Hub.Command("DRIVELEVEL")
			if saved, _ := os.ReadFile(file); !strings.Contains(string(saved), strings.Replace(reply, " ", " = ", 1)) {
				t.Fatalf("the station has %s, and the file %q", reply, saved)
			}
		}
	}}, nil, "--port", freePort(), "--config", file)
}
