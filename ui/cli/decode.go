package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol"
	"heaviside/protocol/trace"
)

const decodeHelp = `Usage: heaviside decode [flags] FILE...

Lists the frames heard in WAV recordings, whatever their session. Each file is decoded from a
fresh state, on all of its channels. It may be of 8 to 192 kHz, in PCM or float, and of any length.
A FILE of - is standard input.

Examples:
  heaviside decode --json contact.wav
  sox contact.mp3 -t wav - | heaviside decode -`

func (p Program) decode(ctx context.Context, args []string) error {
	var a airFlags
	flags := p.newFlags(decodeHelp)
	asJSON := flags.Bool("json", false, "print one JSON object for each frame")
	a.declare(flags)
	var traced traceFlag
	traced.declare(flags)
	if err := parse(flags, args); err != nil {
		return err
	}
	air, err := a.read()
	if err != nil {
		return err
	}
	if flags.NArg() == 0 {
		return usagef("name at least one WAV file")
	}
	return traced.during(p.Stderr, func(w *trace.Writer) error {
		return p.decodeFiles(ctx, flags.Args(), *asJSON, func(list *frameList, channel int) receiver {
			tracer := w.Tracer(fmt.Sprintf("%s, channel %d", list.file, channel+1))
			return a.newReceiver(air, tracer, func(r frameRecord) { list.add(r, channel) })
		})
	})
}

// readsPerSecond of audio keeps each read well within the time that a frame waits for the other channels.
const readsPerSecond = 8

// receiverMaker makes the receiver for one channel of a recording.
type receiverMaker func(list *frameList, channel int) receiver

func (p Program) decodeFiles(ctx context.Context, names []string, asJSON bool, newReceiver receiverMaker) error {
	failed := 0
	line := newProgress(p.Stderr)
	for _, name := range names {
		list := &frameList{out: p.Stdout, progress: line, file: name, asJSON: asJSON}
		err := p.decodeFile(ctx, list, newReceiver)
		line.erase()
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case list.err != nil:
			return list.err
		case err != nil:
			fmt.Fprintf(p.Stderr, "heaviside decode: %s: %v\n", name, err)
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files could not be read", failed, len(names))
	}
	return nil
}

func (p Program) decodeFile(ctx context.Context, list *frameList, newReceiver receiverMaker) error {
	in := p.Stdin
	var size int64 // in bytes; zero if it is not known
	if list.file != "-" {
		file, err := os.Open(list.file)
		if err != nil {
			return errors.Unwrap(err) // the caller names the file
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		in = file
	}
	recording, err := wav.NewReader(in)
	if err != nil {
		return err
	}
	// Each channel has a receiver of its own.
	// Their sum would lose an inverted signal, and take in the other side's noise.
	raw := make([][]float32, recording.Channels())
	tracks := make([]track, recording.Channels())
	for i := range tracks {
		raw[i] = make([]float32, recording.Rate()/readsPerSecond)
		resampler := dsp.NewResampler(float64(recording.Rate()), dsp.SampleRate)
		tracks[i] = track{receiver: newReceiver(list, i), resampler: resampler}
	}
	var done time.Duration
	samples := 0.0
	isStopped := func() bool { return ctx.Err() != nil || list.err != nil }
	for err == nil && !isStopped() {
		var n int
		n, err = recording.ReadChannels(raw)
		for i := range tracks {
			tracks[i].hear(raw[i][:n])
		}
		samples += float64(n)
		done = time.Duration(samples / float64(recording.Rate()) * float64(time.Second))
		list.release(protocol.Time(done))
		list.progress.show(done, recording.ShareOf(size))
	}
	for _, t := range tracks {
		t.Process(t.resampler.Flush(nil))
		t.Flush()
	}
	list.release(protocol.Time(done + time.Minute)) // late enough for all that are waiting
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// track is one channel of a recording.
type track struct {
	receiver
	resampler *dsp.Resampler
	audio     []float32
}

func (t *track) hear(raw []float32) {
	t.audio = t.resampler.Process(t.audio[:0], raw)
	t.Process(t.audio)
}
