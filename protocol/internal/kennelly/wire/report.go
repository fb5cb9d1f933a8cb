package wire

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Report is all that was made of a burst.
type Report struct {
	Header
	Verdicts   []Verdict
	Incomplete bool // the directory was lost, so only the first run is known, and the burst goes on after End
	Start, End protocol.Time

	SNR    dsp.DB // mean power over the noise and distortion in 3 kHz
	Offset dsp.Hz
	Clock  dsp.PPM
	Spread dsp.Hz // Doppler

	// For display: some of the equaliser's symbols, and the SNR in equal parts of the width, from the lowest.
	Constellation []complex64
	BandSNR       []dsp.DB
}

// Verdict is how one transmission of a block has fared.
type Verdict struct {
	Number BlockNumber
	OK     bool
	Block  // if OK
	// Held is the information that all its transmissions have brought, as a share of the block's own.
	// About 1.15 decodes it.
	Held float64
	// Gained is the information in each symbol of this one, in bits,
	// and SINR the geometric mean of the equaliser's output.
	Gained float64
	SINR   dsp.DB
}

// IsWhole reports whether every block of the burst is good.
func (r Report) IsWhole() bool {
	return !r.Incomplete && len(r.Verdicts) == r.BlockCount() &&
		!slices.ContainsFunc(r.Verdicts, func(v Verdict) bool { return !v.OK })
}

// Level is the burst's peak SNR. The distortion of clipping hides how far above 15 dB or so a strong one lies.
func (r Report) Level() dsp.DB { return r.SNR + RateTable[r.Rate].penalty }
