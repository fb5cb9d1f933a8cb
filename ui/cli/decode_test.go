package cli

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/ardop/modem"
)

func TestARecordedLinkYieldsBothPayloads(t *testing.T) {
	var want struct{ Message, Reply string }
	text, err := os.ReadFile(ardoptest.Shared(t, "recordings/session.json"))
	ardoptest.Must(t, errors.Join(err, json.Unmarshal(text, &want)))
	var data string
	for line := range strings.Lines(run(t, "decode", "--json", ardoptest.Shared(t, "recordings/session.wav")).out) {
		var frame struct {
			OK   bool
			Data string
		}
		if err := json.Unmarshal([]byte(line), &frame); err != nil || !frame.OK {
			t.Errorf("%s: %v", line, err)
		}
		data += frame.Data
	}
	if data != want.Message+want.Reply || data == "" {
		t.Errorf("got %d bytes of %d", len(data)/2, len(want.Message+want.Reply)/2)
	}
}

func TestDecodeCarriesOnPastABadFile(t *testing.T) {
	folder := t.TempDir()
	empty, silent, frame := filepath.Join(folder, "empty.wav"), filepath.Join(folder,
		"silent.wav"), filepath.Join(folder, "idle.wav")
	ardoptest.Must(t,
		errors.Join(os.WriteFile(empty, nil, 0o600), os.WriteFile(silent, wav.Encode(make([]float32, 9000)), 0o600)))
	run(t, "encode", "--frame", "IDLE", "-o", frame)
	if got := run(t, "decode", silent); got != (outcome{}) {
		t.Errorf("silence: %+v", got)
	}
	if got := run(t, "decode", empty,
		frame); got.status != 1 || !strings.Contains(got.err, "empty.wav: the file is empty") ||
		!strings.Contains(got.out, "IDLE") {
		t.Errorf("%+v", got)
	}
}

// recording is a way in which recorders save audio.
type recording struct {
	rate, bits  int
	float       bool
	extensible  bool
	gains       []float32 // of the signal on each channel
	statedShare float64   // of the audio that the header owns up to
}

func chunk(id string, fields ...any) []byte {
	var body []byte
	for _, field := range fields {
		body, _ = binary.Append(body, binary.LittleEndian, field)
	}
	return slices.Concat(binary.LittleEndian.AppendUint32([]byte(id), uint32(len(body))), body,
		make([]byte, len(body)%2))
}

func (r recording) of(signal []float32) []byte {
	resampler, random := dsp.NewResampler(dsp.SampleRate, float64(r.rate)), rand.New(rand.NewPCG(1, 1))
	var data []byte
	for _, x := range resampler.Flush(resampler.Process(nil, signal)) {
		for _, gain := range r.gains {
			hiss := 0.01
			if gain == 0 {
				hiss = 0.2 // the empty side is the louder
			}
			level := min(max(float64(x*gain)/4+hiss*random.NormFloat64(), -1), 0.99)
			word := uint64(int64(level * (1 << 63)))
			switch {
			case r.float && r.bits == 64:
				word = math.Float64bits(level)
			case r.float:
				word = uint64(math.Float32bits(float32(level))) << 32
			case r.bits == 8:
				word ^= 1 << 63
			}
			data = append(data, binary.LittleEndian.AppendUint64(nil, word)[8-r.bits/8:]...)
		}
	}
	const integerTag, floatTag uint16 = 1, 3
	tag := integerTag
	if r.float {
		tag = floatTag
	}
	frame := len(r.gains) * r.bits / 8
	format := []any{tag, uint16(len(r.gains)), uint32(r.rate), uint32(r.rate * frame), uint16(frame), uint16(r.bits)}
	if r.extensible {
		format[0], format = uint16(0xFFFE), append(format, uint16(22), uint16(r.bits), uint32(3), tag, [14]byte{})
	}
	before, audio := slices.Concat([]byte("WAVE"), chunk("JUNK", [27]byte{}), chunk("fmt ", format...),
		chunk("bext", [602]byte{})), chunk("data", data)
	if r.statedShare == 1 {
		return chunk("RIFF", before, audio, chunk("cue ", [28]byte{}))
	}
	stated := uint32(r.statedShare * float64(len(data)))
	binary.LittleEndian.PutUint32(audio[4:], stated)
	return slices.Concat(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(len(before))+8+stated), before, audio)
}

func contact(words ...string) (signal []float32) {
	for _, word := range words {
		frame := ardop.Frame{Header: ardop.Header{Type: 0x42, Session: 7}, Data: []byte(word)}
		signal = slices.Concat(signal, make([]float32, 5000), modem.Modulate(frame, modem.DefaultFraming),
			make([]float32, 3000),
			modem.Modulate(ardop.Frame{Header: ardop.Header{Type: ardop.Idle, Session: 7}}, modem.DefaultFraming))
	}
	return signal
}

func framesIn(t *testing.T, file []byte) (frames []string) {
	t.Helper()
	got := runOn(t, fakeDesktop{}, file, "decode", "--json", "-")
	for line := range strings.Lines(got.out) {
		var r struct {
			Frame, Data string
			Time        float64
		}
		ardoptest.Must(t, json.Unmarshal([]byte(line), &r))
		frames = append(frames, fmt.Sprintf("%.1f %s %s", r.Time, r.Frame, r.Data))
	}
	if got.status != 0 || got.err != "" {
		t.Errorf("%+v", got)
	}
	return frames
}

func TestRecordingsGiveTheSameFramesHoweverTheyWereSaved(t *testing.T) {
	lengthy(t)
	signal, mono := contact("one", "two"), []float32{1}
	want := framesIn(t, wav.Encode(signal))
	for _, r := range []recording{
		{8000, 8, false, false, mono, 1}, {11025, 16, false, false, mono, 0}, {22050, 24, false, true, mono, 0.3}, {192000, 32, false, true, mono, 1},
		{44100, 32, true, false, []float32{1, 0}, 1}, {48000, 64, true, true, []float32{0, 1}, 0}, {96000, 16, false, false, []float32{1, -1}, 0.71},
		{16000, 16, false, false, []float32{0.02, 1}, 1}, {16000, 24, false, true, []float32{1, 1, 0, -0.02}, 1}, {16000, 16, false, false, mono, 3},
	} {
		if got := framesIn(t, r.of(signal)); len(want) != 4 || !slices.Equal(got, want) {
			t.Errorf("%+v: got %q, not %q", r, got, want)
		}
	}
}

func TestTwoRadiosRecordedSideBySideAreBothListed(t *testing.T) {
	left, right := wav.Encode(contact("one")), wav.Encode(contact("two"))
	stereo := slices.Clone(left[:44])
	stereo[22], stereo[32] = 2, 4
	for at := 44; at < len(left); at += 2 {
		stereo = append(stereo, left[at], left[at+1], right[at], right[at+1])
	}
	if got := strings.Join(framesIn(t, stereo), ","); !strings.Contains(got, "6f6e65") ||
		!strings.Contains(got, "74776f") {
		t.Error(got)
	}
}

// endless plays a minute over and over, and notes the heap as each one starts.
type endless struct {
	minute, rest []byte
	minutes      int
	heaps        []uint64
}

func (e *endless) Read(p []byte) (int, error) {
	if len(e.rest) == 0 {
		if len(e.heaps) == e.minutes {
			return 0, io.EOF
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		e.rest, e.heaps = e.minute, append(e.heaps, stats.HeapAlloc)
	}
	n := copy(p, e.rest)
	e.rest = e.rest[n:]
	return n, nil
}

func TestALongRecordingNeedsNoMoreMemory(t *testing.T) {
	lengthy(t)
	minute := contact("again")
	in := &endless{
		minute:  wav.Encode(append(minute, make([]float32, 60*dsp.SampleRate-len(minute))...))[44:],
		rest:    wav.Encode(nil),
		minutes: 20,
	}
	var out strings.Builder
	status := Program{Stdin: in, Stdout: &out, Stderr: &out}.Run(t.Context(), []string{"decode", "-"})
	if status != 0 || strings.Count(out.String(), "again") != 20 || in.heaps[19] > in.heaps[2]+500_000 {
		t.Errorf("the heap was %v:\n%s", in.heaps, &out)
	}
}

func TestProgressIsErasedBeforeAFrameIsPrinted(t *testing.T) {
	var screen strings.Builder
	list := frameList{out: &screen, progress: &progress{terminal: &screen}, file: "a.wav"}
	list.progress.show(90*time.Second, 0.25)
	list.add(frameRecord{Frame: "IDLE"}, 0)
	list.release(protocol.Time(time.Minute))
	if want := "\rDecoding: 1m30s, 25%\r" + strings.Repeat(" ", 20) + "\ra.wav"; !strings.HasPrefix(screen.String(),
		want) {
		t.Errorf("%q", &screen)
	}
}

func TestKennellysBurstsAreEncodedAndDecoded(t *testing.T) {
	file := filepath.Join(t.TempDir(), "burst.wav")
	for want, args := range map[string][]string{
		`"frame":"K2400.18","type":18,"session":4660,"ok":true,"data":"48656c6c6f"`:            {"--frame", "k2400.18", "--session", "4660", "--text", "Hello"},
		`"frame":"K500.control","type":0,"session":255,"ok":true,"kind":"report","message":99`: {"--frame", "K500.control", "--message", "99"},
	} {
		sent := run(t, append([]string{"encode", "--protocol", "kennelly", "-o", file}, args...)...)
		if got := run(t, "decode", "--json", "--protocol", "kennelly", file); sent.status != 0 ||
			!strings.Contains(got.out, want) {
			t.Errorf("%v: %+v, and %+v", args, sent, got)
		}
	}
	for want, args := range map[string][]string{
		"no burst is called": {"--frame", "K2400.39"}, "needs --hex or --text": {"--frame", "K500.3"}, "no room for --text": {"--frame", "K500.control", "--text", "x"},
		"holds at most 28 bytes": {"--frame", "K500.0", "--text", strings.Repeat("x", 29)},
		"at most 42 bits":        {"--frame", "K500.control", "--message", "99999999999999"},
	} {
		if got := run(
			t, append([]string{"encode", "--protocol", "kennelly", "-o", file}, args...)...,
		); got.status != 2 ||
			!strings.Contains(got.err, want) {
			t.Errorf("%v: %+v", args, got)
		}
	}
}

func TestARecordingThatBeginsInMidLinkShowsItsBursts(t *testing.T) {
	file := filepath.Join(t.TempDir(), "burst.wav")
	run(t, "encode", "--protocol", "kennelly", "-o", file, "--frame", "K500.12", "--text", "Hello")
	got := run(t, "decode", file)
	if !strings.Contains(got.out, "K500.12") || !strings.Contains(got.out, "quality 100") {
		t.Errorf("%+v", got)
	}
}
