package link

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// rung is a step of a legacy sender's ladder. It climbs from there when the quality is above climb.
type rung struct {
	even  ardop.Type
	climb protocol.Quality
}

var legacyLadders = map[protocol.Bandwidth][]rung{
	200:  {{0x48, 82}, {0x42, 84}, {0x40, 84}, {0x44, 85}, {even: 0x46}},
	500:  {{0x48, 80}, {0x42, 84}, {0x40, 84}, {0x50, 75}, {0x52, 79}, {even: 0x54}},
	1000: {{0x4C, 80}, {0x4A, 80}, {0x50, 80}, {0x60, 80}, {0x62, 75}, {even: 0x64}},
	2000: {{0x4C, 80}, {0x4A, 80}, {0x50, 80}, {0x60, 76}, {0x70, 85}, {0x72, 75}, {even: 0x74}},
}

var legacyFMLadder = []rung{{0x4C, 60}, {0x4A, 85}, {0x7C, 85}, {even: 0x7A}}

const (
	qualityPerDB = 2
	// climbMargin keeps a legacy sender from a mode that we would only just copy. It is slow to come back down.
	climbMargin dsp.DB = 1.5
)

// qualityScale is the quality that we report. It passes a legacy sender's threshold for climbing just
// where we could copy its next mode, and rises evenly with the level, so that our own sender can read the level back.
type qualityScale []rung

func newQualityScale(width protocol.Bandwidth, settings protocol.Settings) qualityScale {
	if usesFM(width, settings) {
		return legacyFMLadder
	}
	return legacyLadders[width]
}

func usesFM(width protocol.Bandwidth, settings protocol.Settings) bool {
	return width == 2000 && (settings.FMModes || settings.TuningRange == 0)
}

// at is the quality of a frame of the given mode that arrives at a level.
func (q qualityScale) at(mode *ardop.Mode, level dsp.DB) float64 {
	climb := protocol.Quality(70) // for the top rung, and modes that are on none
	needed := requirements[mode.Even].ours
	if i := slices.IndexFunc(q[:len(q)-1], func(r rung) bool { return r.even == mode.Even }); i >= 0 {
		climb = q[i].climb
		needed = requirements[q[i+1].even].ours + climbMargin
	}
	return float64(climb) + 1 + qualityPerDB*float64(level-needed)
}

// of is the quality to report for a frame.
func (q qualityScale) of(r ardop.Reception) protocol.Quality {
	mode := r.Type.Mode()
	return protocol.Quality(math.Round(q.at(mode, r.Measured.Usable+requirements[mode.Even].papr)))
}
