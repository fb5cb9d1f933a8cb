// Package ardoptest serves tests: random frames, and the reference material that lies beside the project.
package ardoptest

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// Must fails the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Lacking skips a test for want of something. Under .ci/run, which provides everything, it is a failure.
func Lacking(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("HEAVISIDE_NO_SKIPS") != "" {
		tb.Fatalf(".ci/run needs %s", what)
	}
	tb.Skipf("this test needs %s", what)
}

// Shared is the path of a file in ../shared.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	root, err := os.Getwd()
	Must(tb, err)
	for root != filepath.Dir(root) {
		_, err := os.Stat(filepath.Join(root, "go.mod"))
		root = filepath.Dir(root)
		if err == nil {
			break
		}
	}
	path := filepath.Join(root, "shared", name)
	if _, err := os.Stat(path); err != nil {
		Lacking(tb, "../shared/"+name)
	}
	return path
}

// ReadWAV returns all of a recording.
func ReadWAV(tb testing.TB, path string) []float32 {
	tb.Helper()
	file, err := os.ReadFile(path)
	Must(tb, err)
	reader, err := wav.NewReader(bytes.NewReader(file))
	Must(tb, err)
	audio := make([]float32, len(file))
	n, err := reader.Read(audio)
	Must(tb, err)
	return audio[:n]
}

// Recording is one frame as ardopcf sends it.
type Recording struct {
	File  string
	Frame string
	ardop.Header
	Coded []string // the blocks, in hex
}

// Recordings lists one of every frame type.
func Recordings(tb testing.TB) (all []Recording) {
	tb.Helper()
	list := Shared(tb, "recordings/frames/frames.jsonl")
	text, err := os.ReadFile(list)
	Must(tb, err)
	for line := range bytes.Lines(text) {
		var r Recording
		Must(tb, json.Unmarshal(line, &r))
		r.File = filepath.Join(filepath.Dir(list), r.File)
		all = append(all, r)
	}
	return all
}

// Bytes returns n random bytes.
func Bytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

// Types lists every frame type that is in use.
func Types() (all []ardop.Type) {
	for code := range 256 {
		if t := ardop.Type(code); t.Kind() != ardop.KindUnknown {
			all = append(all, t)
		}
	}
	return all
}

// RandomFrame fills a frame of the given type.
func RandomFrame(random *rand.Rand, t ardop.Type) ardop.Frame {
	f := ardop.Frame{Header: ardop.Header{Type: t, Session: ardop.Session(random.Uint32())}}
	if t.Sessionless() {
		f.Session = ardop.NoSession
	}
	call := func() protocol.CallSign {
		calls := []string{"N0CALL", "K0TEST-10", "VK0TEST-15", "K0TEST-A", "N0C", "CQ"}
		return protocol.MustCallSign(calls[random.IntN(len(calls))])
	}
	switch t.Kind() {
	case ardop.KindData:
		f.Data = Bytes(random, 1+random.IntN(t.Mode().Capacity()))
	case ardop.KindConReq, ardop.KindPing:
		f.Caller, f.Target = call(), call()
	case ardop.KindID:
		f.Caller = call()
		f.Locator, _ = protocol.ParseLocator("JN47ab12"[:2*random.IntN(5)]) // every length is valid
	case ardop.KindConAck:
		f.Leader = time.Duration(random.IntN(256)) * 10 * time.Millisecond
	case ardop.KindPingAck:
		f.SNR = dsp.DB(random.IntN(32) - 10)
		f.Quality = protocol.Quality(30 + 10*random.IntN(8))
	default:
	}
	return f
}

// Occupied returns the lowest and highest frequencies within 26 dB of the strongest, to 3 Hz.
func Occupied(audio []float32) (low, high dsp.Hz) { return dsp.OccupiedBand(audio) }
