//go:build lab

package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

// cardFault is the file that makes testdata/card.c fail.
type cardFault string

func (f cardFault) set(t testing.TB, letter string) {
	t.Helper()
	ardoptest.Must(t, os.WriteFile(string(f), []byte(letter), 0o600))
}

// newALSAShack is the program on that card, with no sound server.
func newALSAShack(t testing.TB, options ...string) (shack, cardFault) {
	t.Helper()
	source, err := filepath.Abs("testdata/card.c")
	ardoptest.Must(t, err)
	folder := t.TempDir()
	output(t, command(t, "cc", "-shared", "-fPIC", "-DPIC", "-o", folder+"/card.so", source, "-lasound"))
	ardoptest.Must(t, os.WriteFile(folder+"/alsa.conf", fmt.Appendf(nil, `defaults.namehint.showall on
		pcm_type.card.lib "%s/card.so"
		pcm.radio.type card`, folder), 0o600))
	none := &soundServer{t: t, socket: folder + "/no-server"}
	environment := []string{"ALSA_CONFIG_PATH=" + folder + "/alsa.conf", "CARD_FAULT=" + folder + "/fault"}
	return none.shack(environment, append(options, "--headless", "--capture", "radio")...), cardFault(folder + "/fault")
}

// processorTime is in the system's ticks, of 10 ms.
func (s shack) processorTime() (ticks int) {
	_, rest, _ := strings.Cut(s.about("stat"), ") ")
	for _, field := range strings.Fields(rest)[11:13] {
		n, err := strconv.Atoi(field)
		ardoptest.Must(s.t, err)
		ticks += n
	}
	return ticks
}

func TestA11A12ACardThatIsUnpluggedOrSuspendedUnderALSAIsLetGoAndOpenedAgain(t *testing.T) {
	for name, letter := range map[string]string{"unplugged": "u", "suspended": "s"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, fault := newALSAShack(t)
			s.say("TWOTONETEST", "PTT TRUE")
			fault.set(t, letter)
			s.say("RDY", "PTT FALSE")
			s.say("RDY", "NEWSTATE OFFLINE")
			time.Sleep(time.Second)
			before := s.processorTime()
			if time.Sleep(2 * time.Second); s.processorTime()-before > 20 {
				t.Errorf("a thread spins: %d ticks in two seconds", s.processorTime()-before)
			}
			ardoptest.Must(t, os.Remove(string(fault)))
			s.say("RDY", "NEWSTATE DISC")
			s.say("SENDID", "PTT TRUE")
			s.say("RDY", "PTT FALSE")
			s.say("STATE", "STATE DISC")
		})
	}
}
