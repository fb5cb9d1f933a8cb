//go:build lab

package lab

import (
	"encoding/binary"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/protocol/ardop/ardoptest"
)

func TestADeviceThatIsRemovedInMidFrameUnkeysAndIsUsedAgainWhenItReturns(t *testing.T) {
	radio := newDummyRadio(t)
	s := newShack(t, "--ptt", "RIGCTLD:"+radio.address)
	s.say("TWOTONETEST", "TWOTONETEST")
	eventually(t, "the radio is keyed", radio.keyed)
	s.unplug()
	s.say("STATE", "NEWSTATE OFFLINE")
	eventually(t, "the radio is unkeyed", func() bool { return !radio.keyed() })
	time.Sleep(4 * time.Second) // it has looked for the device again by now
	if playing := s.pactl("list", "short", "sink-inputs"); playing != "" {
		t.Errorf("it fell back to the speakers: %s", playing)
	}
	s.plugIn()
	s.say("STATE", "NEWSTATE DISC")
	s.say("SENDID", "SENDID")
	eventually(t, "the radio is keyed", radio.keyed)
	eventually(t, "the radio is unkeyed", func() bool { return !radio.keyed() })
	s.say("STATE", "STATE DISC")
}

// Without a sound server the list comes from ALSA, which the test can fill.
// A busy device is one more that cannot be opened.
func TestDevicesThatCannotBeOpenedHideNoOthers(t *testing.T) {
	program := command(t, self(t), "devices")
	ardoptest.Must(
		t,
		os.WriteFile(program.Dir+"/alsa.conf", []byte(`defaults.namehint { showall on basic on extended on }
		pcm.absent { type hw card 31 hint.description "Absent card" }
		pcm.failing { type plug slave.pcm nowhere hint.description "Failing card" }
		pcm.nameless { type null hint.description "" }
		pcm.radio { type null hint.description "Radio card" }`), 0o600),
	)
	program.Env = append(program.Env, "ALSA_CONFIG_PATH="+program.Dir+"/alsa.conf",
		"PULSE_SERVER="+program.Dir+"/no-server")
	if got := output(t, program); strings.Count(got, "Radio card") != 2 || !strings.Contains(got, "nameless") {
		t.Error(got)
	}
}

func TestTransmitAudioOutlastsAFreeze(t *testing.T) {
	t.Parallel()
	output(t,
		lab(t, "gaps", ours(t), "--busy", "0", "--freeze", "700", "--tones", "1", "--port", fmt.Sprint(freshPort())))
}

// ear listens to what the radio's card plays.
type ear struct {
	mu          sync.Mutex
	first, last time.Time // when the first and the last sound came
	sound       []int16   // from the first on
	length      int       // up to the last
}

func (s *soundServer) listen() *ear {
	recorder := command(s.t, "parec", "-s", s.socket, "--device=radio.monitor", "--raw", "--format=s16le",
		"--rate=12000", "--channels=1", "--latency-msec=5")
	pipe, err := recorder.StdoutPipe()
	ardoptest.Must(s.t, err)
	start(s.t, recorder)
	e, block := &ear{}, make([]int16, 24)
	ardoptest.Must(s.t, binary.Read(pipe, binary.LittleEndian, block)) // a new card can take two seconds
	go func() {
		for binary.Read(pipe, binary.LittleEndian, block) == nil {
			e.note(block)
		}
	}()
	return e
}

func (e *ear) note(block []int16) {
	e.mu.Lock()
	defer e.mu.Unlock()
	sounding := slices.Max(block) > 100
	if sounding && e.first.IsZero() {
		e.first = time.Now()
	}
	if !e.first.IsZero() {
		e.sound = append(e.sound, block...)
	}
	if sounding {
		e.last, e.length = time.Now(), len(e.sound)
	}
}

// take waits for silence, and starts afresh.
func (e *ear) take() (first, last time.Time, sound []int16) {
	time.Sleep(500 * time.Millisecond)
	e.mu.Lock()
	defer e.mu.Unlock()
	first, last, sound = e.first, e.last, e.sound[:e.length]
	e.first, e.sound, e.length = time.Time{}, nil, 0
	return first, last, sound
}

// throughALSA has the program find no sound server, and reach ours through ALSA's plug-in.
func (s *soundServer) throughALSA() shack {
	config := filepath.Join(s.t.TempDir(), "alsa.conf")
	ardoptest.Must(s.t, os.WriteFile(config, fmt.Appendf(nil, `defaults.namehint.showall on
		pcm.radio { type pulse server "%s" device radio }
		pcm.receiver { type pulse server "%[1]s" device radio.monitor }`, s.socket), 0o600))
	return s.shack([]string{"ALSA_CONFIG_PATH=" + config, "PULSE_SERVER=" + config + ".none"}, "--headless",
		"--capture", "receiver")
}

var soundSystems = map[string]func(*soundServer) shack{
	"PulseAudio": func(s *soundServer) shack { return s.shack(nil, "--headless") },
	"ALSA":       (*soundServer).throughALSA,
}

func TestATransmissionGoesWholeFollowsTheDriveLevelAndCanBeAborted(t *testing.T) {
	for name, open := range soundSystems {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := newSoundServer(t)
			e, s := server.listen(), open(server)
			s.say("TWOTONETEST", "PTT TRUE")
			time.Sleep(time.Second)
			s.say("DRIVELEVEL 50", "PTT FALSE")
			_, _, sound := e.take()
			if length := dsp.Duration(len(sound)); (length - 5*time.Second).Abs() > 30*time.Millisecond {
				t.Fatalf("it lasted %v", length)
			}
			if early, late := slices.Max(sound[3000:6000]), slices.Max(sound[48000:54000]); (late-early/2)/500 != 0 {
				t.Errorf("its peak went from %d to %d", early, late)
			}

			asked := time.Now()
			s.say("TWOTONETEST", "PTT TRUE")
			time.Sleep(time.Second)
			s.say("ABORT", "PTT FALSE")
			keyed := time.Since(asked)
			_, _, sound = e.take()
			if len(sound) == 0 || dsp.Duration(len(sound)) > keyed+400*time.Millisecond {
				t.Errorf("it sounded for %v, and was keyed for %v", dsp.Duration(len(sound)), keyed)
			}
		})
	}
}

// BenchmarkTurnaround gives the means and the worst, in milliseconds: from PTT TRUE to the first sound,
// from the last sound to PTT FALSE, and from ABORT to the last sound.
func BenchmarkTurnaround(b *testing.B) {
	for name, open := range soundSystems {
		b.Run(name, func(b *testing.B) {
			server := newSoundServer(b)
			e, s, times := server.listen(), open(server), map[string][]float64{}
			note := func(what string, d time.Duration) { times[what] = append(times[what], 1000*d.Seconds()) }
			for b.Loop() {
				s.say("SENDID", "PTT TRUE")
				keyed := time.Now()
				s.say("RDY", "PTT FALSE")
				unkeyed := time.Now()
				first, last, _ := e.take()
				note("start", first.Sub(keyed))
				note("tail", unkeyed.Sub(last))

				s.say("TWOTONETEST", "PTT TRUE")
				time.Sleep(700 * time.Millisecond)
				aborted := time.Now()
				s.say("ABORT", "PTT FALSE")
				_, last, _ = e.take()
				note("abort", last.Sub(aborted))
			}
			for what, all := range times {
				b.ReportMetric(stat.Mean(all, nil), what+"-ms")
				b.ReportMetric(slices.Max(all), what+"-most")
			}
			b.ReportMetric(slices.Min(times["tail"]), "tail-least")
		})
	}
}

var patient = flag.Bool("patient",
	false, "leave the program to find each replugging by itself, which takes a quarter of an hour")

func TestAHundredRepluggingsLeakNothing(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	replug := func(times int) (clients, descriptors, threads, kilobytes int) {
		for range times {
			ardoptest.Must(t, s.commands.SetDeadline(time.Now().Add(time.Minute)))
			s.unplug()
			if *patient {
				s.say("RDY", "NEWSTATE OFFLINE")
				s.plugIn()
				s.say("RDY", "NEWSTATE DISC")
				continue
			}
			s.say("CODEC FALSE", "CODEC now")
			s.plugIn()
			if reply := s.say("CODEC TRUE", "CODEC now", "FAULT"); strings.HasPrefix(reply, "FAULT") {
				t.Fatal(reply)
			}
		}
		_, resident, _ := strings.Cut(s.about("status"), "VmRSS:")
		_, err := fmt.Sscan(resident, &kilobytes)
		ardoptest.Must(t, err)
		return strings.Count(s.pactl("list", "short", "clients"), "\n"), s.count("fd"), s.count("task"), kilobytes
	}
	clients, descriptors, threads, kilobytes := replug(20)
	moreClients, moreDescriptors, moreThreads, moreKilobytes := replug(100)
	t.Logf("clients %d to %d, descriptors %d to %d, threads %d to %d, kB %d to %d",
		clients, moreClients, descriptors, moreDescriptors, threads, moreThreads, kilobytes, moreKilobytes)
	const spareThreads = 6 // that Go may keep
	if moreClients > clients || moreDescriptors > descriptors || moreThreads > threads+spareThreads {
		t.Error("something leaks")
	}
}

func TestAHungSoundServerHoldsUpNeitherHostsNorTheExit(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.say("TWOTONETEST", "PTT TRUE")
	ardoptest.Must(t, s.process.Process.Signal(syscall.SIGSTOP))
	s.say("RDY", "PTT FALSE")
	time.Sleep(5 * time.Second) // it is trying the card again by now
	ardoptest.Must(t, s.commands.SetDeadline(time.Now().Add(3*time.Second)))
	s.say("STATE", "STATE OFFLINE")
	ardoptest.Must(t, s.commands.SetDeadline(time.Now().Add(time.Minute)))
	if fault := s.say("CODEC TRUE", "FAULT"); !strings.Contains(fault, "does not answer") {
		t.Error(fault)
	}
	ardoptest.Must(t, s.process.Process.Signal(syscall.SIGCONT))
	s.say("RDY", "NEWSTATE DISC")

	ardoptest.Must(t, s.process.Process.Signal(syscall.SIGSTOP))
	s.say("RDY", "NEWSTATE OFFLINE")
	time.Sleep(5 * time.Second)
	s.signal(syscall.SIGTERM)
	defer time.AfterFunc(10*time.Second, func() { _ = s.program.Process.Kill() }).Stop()
	ardoptest.Must(t, s.program.Wait())
}

func TestDefaultStaysWithTheDeviceThatItMeant(t *testing.T) {
	t.Parallel()
	server := newSoundServer(t)
	server.pactl("set-default-sink", "radio")
	server.pactl("set-default-source", "radio.monitor")
	s := server.shack(nil, "--headless", "--capture", "default", "--playback", "default")
	s.unplug()
	s.say("RDY", "NEWSTATE OFFLINE")
	s.say("CODEC FALSE\rCODEC TRUE", "FAULT") // as BPQ32 does
	if using := s.pactl("list", "short", "sink-inputs") + s.pactl("list", "short", "source-outputs"); using != "" {
		t.Errorf("it went to the speakers: %s", using)
	}
	s.plugIn()
	s.say("RDY", "NEWSTATE DISC")
}
