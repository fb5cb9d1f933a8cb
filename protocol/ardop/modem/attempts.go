// The search for a body's blocks, over the demodulations that phy.Attempts offers and each one's models of the path.
//
// A row's expected number of wrong bytes decides which further work it is worth, and which copy is kept for a repeat.

package modem

import (
	"cmp"
	"math"
	"slices"

	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// readBody returns the blocks that it can decode, with the attempt that came nearest and its rows.
func (r *Receiver) readBody(a *incomingFrame) (best phy.Body, rows []phy.SoftRow, blocks [][]byte) {
	layout := a.Type.Layout()
	s := blockSearch{
		layout:   layout,
		decoders: slices.Repeat([]blockDecoder{{frameType: a.Type, layout: layout}}, layout.Blocks),
		blocks:   make([][]byte, layout.Blocks),
	}
	fix := phy.Fix{Start: a.body(), TimingError: headerTimingError, Offset: a.offset, Power: a.power}
	if a.tilted {
		fix.TimingError *= 2
	}
	thorough := layout.Code > 0 && r.worthRepairs(a)
	fewest := math.Inf(1)
	for body := range phy.Attempts(waveformOf(layout), r.front.Audio, fix, r.SlowCPU) {
		fresh, errors := s.try(body, thorough)
		// In noise a repair is only surer of its own mistakes, and would be the worse copy to combine with a repeat.
		const clearlyFewer = 0.8 // as a ratio
		if errors < clearlyFewer*fewest || best == nil {
			best = body
			rows = fresh
			fewest = errors
		}
		if !thorough || s.lacking() == nil {
			break
		}
	}
	incomplete := s.lacking() != nil
	for i := range rows {
		decodedEarlier := s.blocks[i] != nil && rows[i].Values.Empty()
		if incomplete && decodedEarlier { // a repeat must be matched against it
			rows[i] = s.read(best, i, 0)
		}
	}
	return best, rows, s.blocks
}

// worthRepairs spares the many false preambles of a busy band,
// which would otherwise cost ten times what listening does.
func (r *Receiver) worthRepairs(a *incomingFrame) bool {
	// Nine in ten real frames under interference meet these, and one in eight false ones.
	const (
		mostMisfit   = 0.17
		leastBalance = 0.35
	)
	strong := a.merit() > r.sureScore()
	wellFormed := a.misfit < mostMisfit && a.balance > leastBalance
	plausible := r.isOurs(a.Session) || wellFormed
	return a.sure || (strong && plausible)
}

// blockSearch is the decoding of one body.
type blockSearch struct {
	layout   ardop.Layout
	decoders []blockDecoder
	blocks   [][]byte // nil until decoded
}

func (s *blockSearch) lacking() (blocks []int) {
	for i, block := range s.blocks {
		if block == nil {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

// read returns one of a body's blocks, which may share its carrier with others.
func (s *blockSearch) read(b phy.Body, block, hypothesis int) phy.SoftRow {
	if s.layout.Carriers() == s.layout.Blocks {
		return b.Read(block, hypothesis)
	}
	symbols := s.layout.BlockSymbols()
	return phy.SoftRow{Values: b.Read(0, hypothesis).Values.Part(block*symbols, symbols)}
}

// try decodes what it can of the blocks that are lacking.
// It returns their soft values under the likeliest hypothesis, and the wrong bytes expected in those that are left.
func (s *blockSearch) try(b phy.Body, thorough bool) (rows []phy.SoftRow, left float64) {
	rows = make([]phy.SoftRow, len(s.blocks))
	errors := make([]float64, len(s.blocks))
	parity := float64(s.layout.Code)
	// These limits are in expected wrong bytes, and were found by trial.
	sureErrors := parity/3 + 3
	hopelessErrors := 0.8*parity + 6
	for _, i := range s.lacking() {
		rows[i] = s.read(b, i, 0)
		s.blocks[i] = s.decoders[i].decode(rows[i].Values)
		errors[i] = rows[i].Values.ExpectedErrors()
	}
	surest := s.lacking()
	slices.SortFunc(surest, func(i, j int) int { return cmp.Compare(errors[i], errors[j]) })
	// A row that is sure of itself, and yet no code word, may have slipped.
	if thorough && surest != nil && errors[surest[0]] < sureErrors {
		s.resync(rows, surest)
	}
	for _, i := range s.lacking() {
		// The other hypotheses differ too little to save a row that is far off.
		worthTrying := errors[i] < hopelessErrors || len(s.blocks) == 1
		for hypothesis := 1; worthTrying && hypothesis < b.Hypotheses() && s.blocks[i] == nil; hypothesis++ {
			s.blocks[i] = s.decoders[i].decode(s.read(b, i, hypothesis).Values)
		}
		if s.blocks[i] == nil {
			left += errors[i] + parity
		}
	}
	return rows, left
}

// resync seeks a slip in the first of some blocks, and undoes it in the rest.
func (s *blockSearch) resync(rows []phy.SoftRow, blocks []int) {
	first := blocks[0]
	var slip phy.Slip
	s.blocks[first], slip = s.decoders[first].resync(rows[first].Values)
	if s.blocks[first] == nil {
		return
	}
	for _, i := range blocks[1:] {
		if s.layout.Carriers() < s.layout.Blocks {
			slip.At = 0 // they follow one another, and those before the slip have been decoded
		}
		rows[i] = phy.SoftRow{Values: rows[i].Values.Undo(slip)}
		s.blocks[i] = s.decoders[i].decode(rows[i].Values)
	}
}
