package cli

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"heaviside/tnc"
)

// The lines are those of ardopcf's guides, on both its branches, with | between the words.
func TestArdopcfsLaunchLinesMeanTheSameHere(t *testing.T) {
	for line, want := range map[string]string{
		"8515|plughw:1,0|plughw:1,0|-G|8514|-p|/dev/ttyUSB1": "CAPTURE plughw:1,0|RADIOPTT /dev/ttyUSB1|WEBPORT 8514",
		"-i|snoop1|-o|mix1|-G|-8514|-s|-A|-L|-z":             "PLAYBACK mix1|CAPTURECHANNEL LEFT|PLAYBACKCHANNEL RIGHT|WEBPORT 8514",
		"-i|ignored|8520|in":                                 "CAPTURE in|HOSTPORT 8520|PLAYBACK NOSOUND|TXENABLED FALSE",
		"-i|-1|-o|NOSOUND|--sfdt|--webgui|0":                 "CAPTURE -1",
		"-p|COM5:19200":                                      "RADIOPTT COM5:19200",
		"-p|/dev/hidraw1":                                    "RADIOPTT CM108:/dev/hidraw1",
		"-p|0d8c:013c":                                       "RADIOPTT CM108:0d8c:013c",
		"-p|CM108:0D8C:0012":                                 "RADIOPTT CM108:0D8C:0012",
		"--ptt|GPIO:-22":                                     "RADIOPTT GPIO:-22",
		"-g|8515":                                            "RADIOPTT GPIO:17|HOSTPORT 8515",
		"-g-4":                                               "RADIOPTT GPIO:-4",
		"-c|RIGCTLD":                                         "RADIOPTT CAT|RADIOCTRLPORT RIGCTLD",
		`-c|TCP:4532|-k|T 1\n|-u|T 0\n`:                      "RADIOPTT CAT|RADIOCTRLPORT TCP:4532|RADIOPTTOFF 5420300A",
		"-c|COM9:38400|--keystring|TX;|-u|ASCII:RX;":         "RADIOCTRLBAUD 38400|RADIOPTTON 54583B",
	} {
		var l stationLaunch
		flags, settings := Program{}.newFlags(""), tnc.DefaultSettings()
		l.declare(flags)
		err := errors.Join(parse(flags, asGetopt(strings.Split(line, "|"))), l.readWords(flags.Args()),
			override(&settings, l.overrides()))
		l.completeWiring(&settings, noSound{})
		for pair := range strings.SplitSeq(want, "|") {
			name, value, _ := strings.Cut(pair, " ")
			if setting, _ := tnc.FindSetting(name); err != nil || setting.Get(&settings) != value {
				t.Errorf("%s: %s is %q, %v", line, name, setting.Get(&settings), err)
			}
		}
	}
}

func TestWhatMeansNothingHereGetsOneNotice(t *testing.T) {
	got := runOn(t, fakeDesktop{show: func(View) {}}, nil, freePort(), "in", "out", "-ss", "-A", "-H",
		"SDFTENABLED TRUE;SDFTENABLED FALSE;TXFRAME IDLE;")
	for _, name := range []string{"--sdft", "--ignorealsaerror", "SDFTENABLED", "TXFRAME"} {
		if got.status != 0 || strings.Count(got.err, name) != 1 {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if got := run(t, "--ptt", "CM108:?"); got.status != 0 || !strings.Contains(got.out, "can key") {
		t.Errorf("%+v", got)
	}
}

func TestEveryRecordingThatIsNamedIsDecoded(t *testing.T) {
	var args []string
	for _, frame := range []string{"IDLE", "BREAK"} {
		args = append(args, "-d", filepath.Join(t.TempDir(), "frame.wav"))
		run(t, "encode", "--frame", frame, "-o", args[len(args)-1])
	}
	if got := run(t, args...); !strings.Contains(got.out, "IDLE") || !strings.Contains(got.out, "BREAK") {
		t.Errorf("%+v", got)
	}
}
