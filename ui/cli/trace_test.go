package cli

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"heaviside/dsp/channel/impair"
	"heaviside/dsp/wav"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/fastmode"
)

type traceLine struct {
	Time   *float64 `json:"time_s"`
	Source string
	Name   string
	Data   struct {
		Frame string
		Mode  string
		Late  float64 `json:"late_s"`
	}
}

func traceLines(t *testing.T, text string) map[string][]traceLine {
	t.Helper()
	byName := map[string][]traceLine{}
	for raw := range strings.Lines(text) {
		var line traceLine
		ardoptest.Must(t, json.Unmarshal([]byte(raw), &line))
		byName[line.Name] = append(byName[line.Name], line)
	}
	return byName
}

func TestATraceTellsWhatWasDecidedAndChangesNothing(t *testing.T) {
	burst, err := fastmode.Modulate(fastmode.NewBurst(fastmode.Header{Width: 2000, Rate: 14}, 0, make([]byte, 2000)))
	ardoptest.Must(t, err)
	const tenMilliseconds = 120
	slipped := impair.Slip(burst, len(burst)/2, tenMilliseconds)
	file := wav.Encode(slices.Concat(contact("one"), make([]float32, 3000), slipped))

	plain := runOn(t, fakeDesktop{}, file, "decode", "--protocol", "kennelly", "-")
	traced := runOn(t, fakeDesktop{}, file, "decode", "--protocol", "kennelly", "--trace", "-")
	if traced.status != 0 || traced.out != plain.out || plain.err != "" {
		t.Fatalf("%+v, but without the trace %+v", traced, plain)
	}
	lines := traceLines(t, traced.err)
	for _, name := range []string{"header_found", "channel_estimated", "block_decoded", "burst_ended"} {
		if lines["kennelly:"+name] == nil {
			t.Errorf("there is no %s", name)
		}
	}
	if frames := lines["receiver:frame_found"]; len(frames) != 2 || frames[1].Data.Frame != "IDLE" {
		t.Errorf("the frames are %+v", frames)
	}
	if slips := lines["kennelly:slip_found"]; len(slips) != 1 || slips[0].Data.Late > -0.009 ||
		slips[0].Data.Late < -0.011 {
		t.Errorf("the slips are %+v", slips)
	}
}

func TestATraceGoesToAFileButNeverOverARecording(t *testing.T) {
	folder := t.TempDir()
	recording, lines := filepath.Join(folder, "a.wav"), filepath.Join(folder, "a.jsonl")
	ardoptest.Must(t, os.WriteFile(recording, wav.Encode(contact("one")), 0o600))
	got := run(t, "decode", "--trace="+recording, recording)
	if got.status == 0 || !strings.Contains(got.err, "recording") {
		t.Errorf("%+v", got)
	}
	if got := run(t, "decode", "--trace="+lines, recording); got.status != 0 || got.err != "" {
		t.Errorf("%+v", got)
	}
	written, err := os.ReadFile(lines)
	ardoptest.Must(t, err)
	if len(traceLines(t, string(written))["receiver:frame_found"]) != 2 {
		t.Errorf("the file has %s", written)
	}
}

// interrupter is standard error for someone who presses Ctrl-C on seeing some words.
type interrupter struct {
	text      strings.Builder
	words     string
	interrupt func()
}

func (i *interrupter) Write(line []byte) (int, error) {
	if strings.Contains(string(line), i.words) {
		i.interrupt()
	}
	return i.text.Write(line)
}

// The whole table takes a minute, so this stops it during its first trial, which then runs to its end.
func TestTheLinkBenchTracesWhatEachStationDecides(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stderr := &interrupter{words: "link:mode_chosen", interrupt: interrupt}
	program := Program{Stdout: io.Discard, Stderr: stderr}
	status := program.Run(ctx, []string{"bench", "link", "--trials", "1", "--trace"})

	traced, interrupted := strings.CutSuffix(stderr.text.String(), "heaviside bench: interrupted\n")
	if status != exitFailed || !interrupted {
		t.Fatalf("the status is %d, after %.300q", status, traced)
	}
	lines := traceLines(t, traced)
	for name, events := range lines {
		for _, event := range events {
			if name == "" || event.Time == nil || event.Source == "" {
				t.Fatalf("a line lacks its name, time or source: %+v", event)
			}
		}
	}
	if chosen := lines["link:mode_chosen"]; len(chosen) == 0 || chosen[0].Data.Mode == "" {
		t.Errorf("the modes chosen are %+v", chosen)
	}
	for _, station := range []string{", A", ", B"} {
		isItsOwn := func(line traceLine) bool { return strings.HasSuffix(line.Source, station) }
		if !slices.ContainsFunc(lines["link:peer_heard"], isItsOwn) {
			t.Errorf("no source that ends in %q has heard its peer", station)
		}
	}
}

func TestOnlyTheLinkBenchIsTraced(t *testing.T) {
	got := run(t, "bench", "sensitivity", "--trace")
	if got.status != exitUsage || !strings.Contains(got.err, "for the link table alone") {
		t.Errorf("%+v", got)
	}
}
