package tnc

import (
	"errors"
	"os"
	"slices"
	"time"

	"heaviside/dsp/wav"
)

// recorders keep the audio each way, when the settings ask for it.
type recorders struct{ received, sent *recorder }

func (r *recorders) configure(s Settings, log *Log) {
	r.received = r.received.turn(s.RecordReceived, "received", log)
	r.sent = r.sent.turn(s.RecordSent, "sent", log)
}

// recorder writes one WAV file through the log's spool for recordings. A nil recorder is off.
type recorder struct {
	log    *Log
	gapped bool
	// These belong to the spool's goroutine.
	file   *os.File
	writer *wav.Writer
}

func (r *recorder) turn(on bool, what string, log *Log) *recorder {
	switch {
	case on && r == nil && log.recordings != nil:
		r = &recorder{log: log}
		pattern := what + time.Now().Format("-2006-01-02-150405-*.wav")
		log.recordings.do(func() { r.check(r.create(pattern)) })
	case !on && r != nil:
		log.recordings.do(r.close)
		return nil
	}
	return r
}

func (r *recorder) create(pattern string) (err error) {
	if r.log.folder == "" {
		return errors.New("there is no log folder")
	}
	if err = os.MkdirAll(r.log.folder, 0o700); err != nil {
		return err
	}
	if r.file, err = os.CreateTemp(r.log.folder, pattern); err == nil {
		r.writer = wav.NewWriter(r.file)
		r.log.Info("recording", "file", r.file.Name())
	}
	return err
}

func (r *recorder) write(audio []float32) {
	if r == nil {
		return
	}
	audio = slices.Clone(audio)
	queued := r.log.recordings.do(func() {
		if r.writer != nil {
			r.check(r.writer.Write(audio))
		}
	})
	if !queued && !r.gapped {
		r.gapped = true
		r.log.Warn("the recording has gaps: the disk is too slow")
	}
}

func (r *recorder) check(err error) {
	if err != nil {
		r.log.Error("cannot record", "cause", err)
		r.close()
	}
}

func (r *recorder) close() {
	if r.writer != nil {
		r.writer = nil
		r.check(r.file.Close())
	}
}
