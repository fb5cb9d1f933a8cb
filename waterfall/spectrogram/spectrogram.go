// Package spectrogram turns audio into the rows of a waterfall, with automatic contrast.
package spectrogram

import "heaviside/dsp"

// Each row is the spectrum of RowSize samples, RowStep after those of the row before.
const (
	RowSize = 2048
	RowStep = dsp.SampleRate / 20
)

// The band that is shown.
const (
	Lowest  dsp.Hz = 200
	Highest dsp.Hz = 2800
)

const (
	// The colours span contrast, from just under the noise floor.
	contrast   dsp.DB = 52
	underFloor dsp.DB = 1
	// sentFloor suits our own signal, which has no noise to go by.
	sentFloor dsp.DB = -58
	// A row's shares of the range may pass its ends by a little, so that a spectrum drawn from them is not cut flat.
	leastShare    = -0.1
	greatestShare = 1.2
)

// The noise floor follows each row's median.
const (
	// silence is below any sound card's noise, so a row under it says nothing of the floor.
	silence dsp.DB = -150
	// These are the shares of the difference that the floor moves in a row: time constants of 25 s and 0.5 s.
	rise = 0.002
	fall = 0.1
	// firstRows may be half silent, so the floor follows them at once.
	firstRows = 8
)

// Spectrogram follows the noise floor from row to row.
type Spectrogram struct {
	spectrum  *dsp.Spectrum
	scratch   []float64
	floor     dsp.DB
	rowsHeard int // up to firstRows
}

// New returns one that has heard nothing.
func New() *Spectrogram {
	s := &Spectrogram{spectrum: dsp.NewSpectrum(RowSize)}
	s.scratch = make([]float64, s.spectrum.Bin(Highest)-s.spectrum.Bin(Lowest))
	return s
}

// Bins is the length of a row.
func (s *Spectrogram) Bins() int { return len(s.scratch) }

// Row returns each bin's share of the range of colours, until the next call. sent marks our own transmission.
func (s *Spectrogram) Row(audio *[RowSize]float32, sent bool) []float64 {
	first := s.spectrum.Bin(Lowest)
	power := s.spectrum.Power(audio[:])[first : first+s.Bins()]
	floor := sentFloor
	if !sent {
		s.followFloor(power)
		floor = s.floor - underFloor
	}
	for bin, p := range power {
		share := float64((dsp.Decibels(p) - floor) / contrast)
		power[bin] = min(max(share, leastShare), greatestShare)
	}
	return power
}

// followFloor falls fast and rises slowly, so that a wide signal is not taken for noise.
func (s *Spectrogram) followFloor(power []float64) {
	copy(s.scratch, power)
	level := dsp.Decibels(dsp.Quantile(s.scratch, 0.5))
	switch {
	case level < silence:
	case s.rowsHeard < firstRows:
		s.floor = level
		s.rowsHeard++
	case level > s.floor:
		s.floor = max(s.floor+rise*(level-s.floor), level-contrast)
	default:
		s.floor += fall * (level - s.floor)
	}
}
