//go:build lab

package lab

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

func TestAProgramThatHangsWithVOXOnAnALSACardIsEnded(t *testing.T) {
	t.Parallel()
	s, _ := newALSAShack(t, "--ptt", "VOX")
	s.say("SENDID", "PTT TRUE")
	s.say("RDY", "PTT FALSE")
	time.Sleep(2 * time.Second) // in which a healthy one is left alone
	s.say("SENDID", "PTT TRUE")
	s.signal(syscall.SIGSTOP)
	time.Sleep(6 * time.Second)
	if left := s.processes(); left != nil {
		t.Errorf("%d processes are left, so the card goes on repeating", len(left))
	}
}

func TestACardIsTakenByItsNameInAsoundrc(t *testing.T) {
	t.Parallel()
	s, _ := newALSAShackBeside(t, t.TempDir()+"/no-server", "pcm.radio")
	if state := s.say("STATE", "STATE"); state != "STATE DISC\r" {
		t.Error(state)
	}
}

func TestAMixerThatSilencesUsIsNamed(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	stream := strings.Fields(s.pactl("list", "short", "sink-inputs"))[0]
	for _, c := range []struct{ change, undo, want string }{
		{"set-sink-input-mute " + stream + " 1", "set-sink-input-mute " + stream + " 0", "muted Heaviside"},
		{"set-sink-mute radio 1", "set-sink-mute radio 0", "muted the playback device"},
		{"set-sink-volume radio 5%", "set-sink-volume radio 100%", "the playback device turned right down"},
	} {
		s.pactl(strings.Fields(c.change)...)
		ardoptest.Must(t, s.commands.SetReadDeadline(time.Now().Add(10*time.Second)))
		if got := s.say("RDY", "STATUS TROUBLE"); !strings.Contains(got, c.want) {
			t.Errorf("after %s: %q", c.change, got)
		}
		s.pactl(strings.Fields(c.undo)...)
		time.Sleep(1500 * time.Millisecond)
	}
}

func TestACardWhoseChannelsHaveUnusualNamesPlays(t *testing.T) {
	t.Parallel()
	server := newSoundServer(t)
	server.pactl("load-module", "module-null-sink", "sink_name=studio", "channels=2", "channel_map=aux0,aux1")
	s := server.shack(nil, "--headless", "--playback", "studio")
	var heard bytes.Buffer
	ear := command(t, "parec", "-s", server.socket, "--raw", "--latency-msec=50", "--device=studio.monitor",
		"--channels=2", "--channel-map=aux0,aux1")
	ear.Stdout = &heard
	ardoptest.Must(t, ear.Start())
	s.say("TWOTONETEST", "PTT FALSE")
	_, _ = ear.Process.Signal(syscall.SIGTERM), ear.Wait()
	if len(bytes.Trim(heard.Bytes(), "\x00")) == 0 {
		t.Errorf("all %d bytes are silence", heard.Len())
	}
}

func TestArdopcfsWFlagRecordsOnlyAroundTransmissions(t *testing.T) {
	t.Parallel()
	s := newShack(t, "-w")
	recordings := func() []string {
		names, _ := filepath.Glob(s.program.Dir + "/heaviside/*.wav") // the pattern is valid
		return names
	}
	time.Sleep(2 * time.Second)
	if recordings() != nil {
		t.Fatal("it records while idle")
	}
	s.say("SENDID", "PTT FALSE")
	eventually(t, "a recording", func() bool { return len(recordings()) == 1 })
}

// A host that reads as LinBPQ and ARIM do gets a backlog whole, and then leaves more unread when it goes.
func TestMailReachesAHostOneBlockToAReadOrIsSaved(t *testing.T) {
	t.Parallel()
	const size = 6000
	logs := t.TempDir()
	a, b := hold(t, ours(t), ours(t)+" --logdir "+logs)
	sender, receiver := attach(t, a, "MYCALL N0CALL"), attach(t, b, "MYCALL K0TEST\rLISTEN TRUE")
	send := func() {
		_, err := sender.data.Write(
			append(binary.BigEndian.AppendUint16(nil, size), bytes.Repeat([]byte{0xAB}, size)...),
		)
		ardoptest.Must(t, err)
		sender.say("RDY", fmt.Sprint("BUFFER ", size))
		sender.say("RDY", "BUFFER 0")
	}
	sender.say("ARQCALL K0TEST 10", "CONNECTED")
	send()
	ardoptest.Must(t, receiver.data.SetReadDeadline(time.Now().Add(10*time.Second)))
	for kept, got := 0, make([]byte, 1<<14); kept < size; {
		if _, err := receiver.data.Read(got); err != nil {
			t.Fatalf("the host kept %d bytes of %d", kept, size)
		}
		kept += bytes.Count(got[5:2+binary.BigEndian.Uint16(got)], []byte{0xAB})
	}
	send()
	receiver.data.Close()
	eventually(t, "the rest is saved", func() bool {
		names, _ := filepath.Glob(logs + "/undelivered-*") // the pattern is valid
		if len(names) != 1 {
			return false
		}
		saved, _ := os.ReadFile(names[0])
		return len(saved) == size
	})
}
