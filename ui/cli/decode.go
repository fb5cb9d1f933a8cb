package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

const decodeHelp = `Usage: heaviside decode [--json] FILE...

Lists the frames heard in WAV recordings, whatever their session. Each file is
decoded from a fresh state. A FILE of - is standard input.

Example:
  heaviside decode --json contact.wav`

func (p Program) decode(ctx context.Context, args []string) error {
	flags := p.newFlags(decodeHelp)
	asJSON := flags.Bool("json", false, "print one JSON object for each frame")
	if err := parse(flags, args); err != nil {
		return err
	}
	if flags.NArg() == 0 {
		return usagef("name at least one WAV file")
	}
	failed := 0
	for _, name := range flags.Args() {
		list := &frameList{out: p.Stdout, file: name, asJSON: *asJSON}
		if err := p.decodeFile(ctx, name, list); ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			fmt.Fprintf(p.Stderr, "heaviside decode: %s: %v\n", name, err)
			failed++
		}
		if list.err != nil {
			return list.err
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files could not be read", failed, flags.NArg())
	}
	return nil
}

func (p Program) decodeFile(ctx context.Context, name string, list *frameList) error {
	in := p.Stdin
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return errors.Unwrap(err) // the caller names the file
		}
		defer file.Close()
		in = file
	}
	recording, err := wav.NewReader(in)
	if err != nil {
		return err
	}
	receiver := modem.NewReceiver(modem.DefaultOptions, list)
	list.follow = func(session ardop.Session) { receiver.Session = session }
	resampler := dsp.NewResampler(float64(recording.Rate()), dsp.SampleRate)
	raw, audio := make([]float32, 4096), []float32(nil)
	for err == nil && ctx.Err() == nil {
		var n int
		n, err = recording.Read(raw)
		audio = resampler.Process(audio[:0], raw[:n])
		receiver.Process(audio)
	}
	receiver.Process(resampler.Flush(nil))
	receiver.Flush()
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
