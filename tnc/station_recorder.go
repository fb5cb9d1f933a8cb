package tnc

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"heaviside/dsp/wav"
	"heaviside/protocol"
)

// recorders keep the audio each way, when the settings ask for it.
type recorders struct {
	received, sent *recorder
	around         *recorder     // what is received around our own transmissions
	aroundEnds     time.Duration // by the station's clock
}

// aroundTime is how long after a transmission the input is still recorded, as ardopcf has it.
const aroundTime = 10 * time.Second

func (r *recorders) configure(s Settings, log *Log) {
	r.received = r.received.turn(s.RecordReceived, "received", log)
	r.sent = r.sent.turn(s.RecordSent, "sent", log)
	r.around = r.around.turn(s.RecordAround && r.around != nil, "", log)
}

// checkRecorders starts and stops the one that follows transmissions, and turns off the setting of any that has failed.
func (s *Station) checkRecorders() {
	r := &s.recorders
	settings := &s.settings
	if s.keyed {
		r.aroundEnds = s.clock + aroundTime
	}
	r.around = r.around.turn(settings.RecordAround && s.clock < r.aroundEnds, "received", s.log)
	all := [...]struct {
		*recorder
		setting *bool
	}{
		{r.received, &settings.RecordReceived},
		{r.sent, &settings.RecordSent},
		{r.around, &settings.RecordAround},
	}
	for _, each := range all {
		failure := each.trouble()
		if failure != nil {
			*each.setting = false
			r.configure(*settings, s.log)
			s.publish(protocol.Trouble{Err: fmt.Errorf("cannot record, so recording is turned off: %w", failure)})
			s.announceSettings()
		}
	}
}

// recorder writes one WAV file through the log's spool for recordings. A nil recorder is off.
type recorder struct {
	log     *Log
	gapped  bool
	failure atomic.Pointer[error]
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
	err = os.MkdirAll(r.log.folder, 0o700)
	if err != nil {
		return err
	}
	r.file, err = os.CreateTemp(r.log.folder, pattern)
	if err == nil {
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
		r.failure.CompareAndSwap(nil, &err)
		r.close()
	}
}

func (r *recorder) trouble() error {
	if r == nil || r.failure.Load() == nil {
		return nil
	}
	return *r.failure.Load()
}

func (r *recorder) close() {
	if r.writer != nil {
		r.writer = nil
		err := r.file.Close()
		if err != nil {
			r.log.Error("cannot finish the recording", "cause", err)
		}
	}
}
