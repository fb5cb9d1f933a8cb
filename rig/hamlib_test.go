package rig

import (
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

const someOfHamlibsList = ` Rig #  Mfg                    Model                   Version         Status      Macro
     1  Hamlib                 Dummy                   20221128.0      Stable      RIG_MODEL_DUMMY
  1004  Yaesu                  MARK-V FT-1000MP        20211113.0      Stable      RIG_MODEL_FT1000MPMKV
`

func FuzzHamlibList(f *testing.F) {
	if radios := parseHamlibList(someOfHamlibsList); len(radios) != 2 || radios[1].Name != "MARK-V FT-1000MP" ||
		radios[1].Model.Name != "HAMLIB:1004" {
		f.Errorf("got %+v", radios)
	}
	f.Add(someOfHamlibsList)
	f.Add("Version Model Mfg\n1")
	f.Fuzz(func(t *testing.T, list string) {
		for _, radio := range parseHamlibList(list) {
			if m, err := FindModel(radio.Model.Name); m != radio.Model || err != nil {
				t.Errorf("%+v cannot be chosen: %v", radio, err)
			}
		}
	})
}

func TestRigctldIsToldToKeepThePortsLinesLowAndToListenOnLoopback(t *testing.T) {
	m, _ := FindModel("HAMLIB:2014")
	launch := newHamlibLaunch(Config{Model: m, Port: "COM5", Keying: Keying{ByRTS, "COM5"}}, computer{}.freeAddress())
	got := strings.Join(launch.Arguments, " ")
	for _, want := range []string{"--model=2014 --listen-addr=127.0.0.1 ", "--set-conf=serial_handshake=None,dtr_state=OFF ", "--ptt-type=RTS --ptt-file=COM5"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func (r *Radio) awaitNews(t *testing.T, what string, wanted func(News) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !slices.ContainsFunc(r.News(), wanted); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no news of ", what)
		}
	}
}

func TestWithoutHamlibItsRadiosSayHowToGetIt(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	m, _ := FindModel("HAMLIB:1")
	var radio Radio
	defer radio.Close()
	radio.Configure(Config{Model: m, Control: true}, nil)
	radio.awaitNews(t, "its absence", func(n News) bool {
		health, _ := n.(Health)
		return errors.Is(health.Err, ErrNoHamlib)
	})
}

func TestOurOwnRigctldIsStartedWatchedAndStopped(t *testing.T) {
	radios, err := HamlibRadios()
	if err != nil {
		ardoptest.Lacking(t, "rigctld")
	}
	if len(radios) < 200 || radios[0].Name != "Dummy" {
		t.Fatalf("%d radios are listed", len(radios))
	}
	var radio Radio
	defer radio.Close()
	radio.Configure(Config{Model: radios[0].Model, Control: true, Keying: Keying{Method: ByCAT}}, nil)
	radio.awaitNews(t, "the dial", func(n News) bool { return n == Dial{145_000_000} })
	ardoptest.Must(t, radio.TestKeying(100*time.Millisecond))
	if m, err := radio.Meters(); err != nil || m.ALC == nil || m.SWR == nil || m.Power == nil {
		t.Errorf("the meters are %+v: %v", m, err)
	}
	radio.UnkeyWithin(time.Minute)
	ours := "rigctld .*--port=" + strings.TrimPrefix(radio.server.address, "127.0.0.1:")
	ardoptest.Must(t, exec.Command("pkill", "-KILL", "-f", ours).Run())
	radio.awaitNews(t, "its end", func(n News) bool { health, _ := n.(Health); return health.Err != nil })
	radio.awaitNews(t, "its return", func(n News) bool { return n == Health{} })
	ardoptest.Must(t, radio.Apply(Change{Frequency, 7_064_000}))
	radio.Close()
	if exec.Command("pgrep", "-f", ours).Run() == nil {
		t.Error("it is still running")
	}
}
