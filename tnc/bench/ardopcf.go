package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/wav"
	"heaviside/protocol/ardop"
)

// Ardopcf is the path of that program. Its --decodewav is given the same audio as our receiver.
type Ardopcf string

// Check fails unless it copies a strong frame, so that a wrong path cannot pass for a deaf receiver.
func (a Ardopcf) Check() error {
	const strong = 30
	copied, err := a.copies(newTrial(ardop.Modes[0].Even, 1, 0).air(strong))
	if err == nil && !copied {
		err = errors.New("it did not copy a strong frame")
	}
	if err != nil {
		return fmt.Errorf("cannot measure %s as ardopcf: %w", a, err)
	}
	return nil
}

// copies goes by ardopcf's own word that a frame has passed its checks.
func (a Ardopcf) copies(audio []float32) (bool, error) {
	const patience = time.Minute
	file, err := os.CreateTemp("", "heaviside-*.wav")
	if err != nil {
		return false, err
	}
	defer os.Remove(file.Name()) //nolint:errcheck // it is in the temporary folder
	_, err = file.Write(wav.Encode(audio))
	if err := errors.Join(err, file.Close()); err != nil {
		return false, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	said, err := exec.CommandContext(ctx, string(a), "--nologfile", "--decodewav", file.Name()).Output()
	return bytes.Contains(said, []byte("received OK")), err
}

// ardopcfTrial is a trial with ardopcf as the receiver.
type ardopcfTrial struct {
	*trial
	program Ardopcf
}

// run counts a crash as a frame lost, and spoils the figure if the program could not be run.
func (x ardopcfTrial) run(snr dsp.DB) tally {
	copied, err := x.program.copies(x.air(snr))
	if _, ran := errors.AsType[*exec.ExitError](err); err != nil && !ran {
		return tally{arrived: math.NaN()}
	} else if copied {
		return tally{arrived: 1}
	}
	return tally{}
}

// hearing returns the same trials for ardopcf.
func (a Ardopcf) hearing(s *series[*trial]) *series[ardopcfTrial] {
	theirs := &series[ardopcfTrial]{}
	for _, x := range s.trials {
		theirs.trials = append(theirs.trials, ardopcfTrial{x, a})
	}
	return theirs
}
