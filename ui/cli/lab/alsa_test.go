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
	return newALSAShackBeside(t, t.TempDir()+"/no-server", "radio", options...)
}

// newALSAShackBeside names the card "radio", and makes it card 1 too.
func newALSAShackBeside(t testing.TB, serverSocket, device string, options ...string) (shack, cardFault) {
	t.Helper()
	source, err := filepath.Abs("testdata/card.c")
	ardoptest.Must(t, err)
	folder := t.TempDir()
	output(t, command(t, "cc", "-shared", "-fPIC", "-DPIC", "-o", folder+"/card.so", source, "-lasound"))
	ardoptest.Must(t, os.WriteFile(folder+"/alsa.conf", fmt.Appendf(nil, `defaults.namehint.showall on
		pcm_type.card.lib "%s/card.so"
		pcm.radio.type card
		pcm.card1.type card
		pcm.plughw {
			@args [ CARD DEV ] @args.CARD.type string @args.DEV.type integer
			type plug
			slave.pcm { @func concat strings [ "card" $CARD ] }
		}`, folder), 0o600))
	server := &soundServer{t: t, socket: serverSocket}
	environment := []string{"ALSA_CONFIG_PATH=" + folder + "/alsa.conf", "CARD_FAULT=" + folder + "/fault"}
	return server.shack(
			environment, append(options, "--headless", "--capture", device, "--playback", device)...,
		), cardFault(
			folder + "/fault",
		)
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

func TestACardThatIsUnpluggedOrSuspendedUnderALSAIsLetGoAndOpenedAgain(t *testing.T) {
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
			time.Sleep(2 * time.Second)
			if s.processorTime()-before > 20 {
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

// ALSA's pulse plug-in stands in for a card. The sound server runs, and must not be preferred to it.
func TestALinkIsMadeThroughALSAAloneAsArdopcfIsLaunched(t *testing.T) {
	t.Parallel()
	named := filepath.Join(t.TempDir(), "alsa.conf")
	ardoptest.Must(t, os.WriteFile(named, []byte(`pcm.ARDOP { type plug slave.pcm "pulse" }`), 0o600))
	a := self(t) + fmt.Sprintf(" --headless --nologfile -G %d {port} pulse plug:pulse", freshPort())
	b := "env ALSA_CONFIG_PATH=/usr/share/alsa/alsa.conf:" + named + " " + self(t) + " --headless --nologfile {port}"
	output(t, lab(t, "air", "--a", a, "--b", b, "--bytes", "2000", "--reply", "200", "--port", fmt.Sprint(freshPort())))
}

func TestACardIsNamedAsALSANamesItWhileASoundServerRuns(t *testing.T) {
	t.Parallel()
	s, _ := newALSAShackBeside(t, newSoundServer(t).socket, "plughw:1,0")
	s.say("STATE", "STATE DISC")
	for _, name := range []string{"1", "plughw:CARD=1,DEV=0", "NOSOUND"} {
		s.say("PLAYBACK "+name, "PLAYBACK now "+name)
		s.say("SENDID", "PTT TRUE")
		s.say("RDY", "PTT FALSE")
		s.say("STATE", "STATE DISC")
	}
	s.say("PLAYBACK plughw:2,0", "FAULT")
	s.say("PLAYBACK\rSTATE", "STATE DISC")
}
