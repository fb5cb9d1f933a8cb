package link

import (
	"slices"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// climbQuality is the quality above which the next faster mode is likely to work.
const climbQuality protocol.Quality = 80

// gearbox chooses each frame's mode from a ladder, slowest first.
type gearbox struct {
	ladder []*ardop.Mode
	rung   int
	streak int // of good ACKs if positive, of NAKs if negative
}

var ladders = map[protocol.Bandwidth][]ardop.Type{
	200:  {0x48, 0x40, 0x44, 0x46},
	500:  {0x48, 0x4A, 0x40, 0x50, 0x52, 0x54},
	1000: {0x48, 0x4A, 0x50, 0x60, 0x62, 0x64},
	2000: {0x48, 0x4A, 0x50, 0x60, 0x70, 0x72, 0x74},
}

var fmLadder = []ardop.Type{0x48, 0x4C, 0x4A, 0x7C, 0x7A}

func newGearbox(width protocol.Bandwidth, settings protocol.Settings) *gearbox {
	types := ladders[width]
	if width == 2000 && (settings.FMModes || settings.TuningRange == 0) {
		types = fmLadder
	}
	g := &gearbox{}
	for _, t := range types {
		if !settings.FSKOnly || t.Mode().Modulation == ardop.FSK4 {
			g.ladder = append(g.ladder, t.Mode())
		}
	}
	if settings.FastStart {
		g.rung = len(g.ladder) / 2
	}
	return g
}

// choose returns the slowest mode that holds all that is left, or else the fastest that works.
func (g *gearbox) choose(left int) *ardop.Mode {
	if at := slices.IndexFunc(g.ladder[:g.rung], func(m *ardop.Mode) bool { return m.Capacity() >= left }); at >= 0 {
		return g.ladder[at]
	}
	return g.ladder[g.rung]
}

func (g *gearbox) onACK(mode *ardop.Mode, q protocol.Quality) {
	if mode != g.ladder[g.rung] || q <= climbQuality {
		g.streak = 0
	} else if g.streak = max(g.streak, 0) + 1; g.streak == 2 {
		g.rung, g.streak = min(g.rung+1, len(g.ladder)-1), 0
	}
}

// onNAK reports whether to give up on the frame and send its data in a slower mode.
func (g *gearbox) onNAK(mode *ardop.Mode, _ protocol.Quality) bool {
	rung := slices.Index(g.ladder, mode)
	if g.streak = min(g.streak, 0) - 1; g.streak > -2 || rung == 0 {
		return false
	}
	g.rung, g.streak = rung-1, 0
	return true
}
